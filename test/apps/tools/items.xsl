<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">
  <xsl:output method="html"/>
  <xsl:template match="items">
    <ol>
      <xsl:for-each select="item">
        <xsl:sort select="@name"/>
        <li><xsl:value-of select="concat(@name, ' ', format-number(@price, '#,##0.00'))"/></li>
      </xsl:for-each>
    </ol>
  </xsl:template>
</xsl:stylesheet>
