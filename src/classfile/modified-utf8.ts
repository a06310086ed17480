// JVMS §4.4.7: UTF-8 over UTF-16 code units, with two bytes for U+0000.

const NOT_ASCII = /[\x80-\xff]/;

/** `encoded` has a character for each byte. */
export function decodeModifiedUtf8(encoded: string): string {
  if (!NOT_ASCII.test(encoded)) return encoded;
  let text = '';
  for (let at = 0; at < encoded.length;) {
    const following = (): number => encoded.charCodeAt(at++) & 0x3f;
    let unit = encoded.charCodeAt(at++);
    if (unit >= 0xe0) unit = ((unit & 0x0f) << 12) | (following() << 6) | following();
    else if (unit >= 0x80) unit = ((unit & 0x1f) << 6) | following();
    text += String.fromCharCode(unit);
  }
  return text;
}

export function encodeModifiedUtf8(text: string): number[] {
  const bytes: number[] = [];
  for (let i = 0; i < text.length; i++) {
    const unit = text.charCodeAt(i);
    if (unit > 0 && unit < 0x80) bytes.push(unit);
    else if (unit < 0x800) bytes.push(0xc0 | (unit >> 6), 0x80 | (unit & 0x3f));
    else bytes.push(0xe0 | (unit >> 12), 0x80 | ((unit >> 6) & 0x3f), 0x80 | (unit & 0x3f));
  }
  return bytes;
}

/** `allowOverlong` is for class files up to version 47, whose compilers spent more bytes than a character needs. */
export function isModifiedUtf8(bytes: Uint8Array, allowOverlong: boolean): boolean {
  for (let at = 0; at < bytes.length;) {
    const lead = bytes[at++];
    if (lead > 0 && lead < 0x80) continue;
    if (lead < 0xc0 || lead >= 0xf0) return false;
    const following = lead < 0xe0 ? 1 : 2;
    let unit = lead & (following === 1 ? 0x1f : 0x0f);
    for (let i = 0; i < following; i++) {
      if (at >= bytes.length || (bytes[at] & 0xc0) !== 0x80) return false;
      unit = (unit << 6) | (bytes[at++] & 0x3f);
    }
    if (!allowOverlong && (following === 1 ? unit !== 0 && unit < 0x80 : unit < 0x800)) return false;
  }
  return true;
}
