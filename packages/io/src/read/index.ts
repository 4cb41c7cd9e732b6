export type { ByteSource } from "./bytes.js";
export { isNpy, type NumberArray, readNpy } from "./npy.js";
export { type NumberTable, readTable, type TableOptions } from "./table.js";
export { type DecodedText, decodeText } from "./text.js";
