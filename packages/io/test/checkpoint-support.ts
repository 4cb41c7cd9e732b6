/** The bytes that a writer of a file gives. */
export async function bytesOf(fill) {
  const parts = [];
  await fill((bytes, position) => void parts.push([bytes.slice(), position]));
  const whole = new Uint8Array(Math.max(...parts.map(([bytes, position]) => position + bytes.length)));
  for (const [bytes, position] of parts) whole.set(bytes, position);
  return whole;
}
