<items><item name="pear" price="1.5"/><item name="äpple" price="1200.25"/><item name="fig" price="3"/></items>
