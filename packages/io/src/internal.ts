// For the other @sem packages alone. Any release may change these.
export { escapeText } from "./pictures/markup.js";
export { type Quantity, type Section, type SectionPicture, sectionPicture } from "./pictures/section.js";
export { fileNames } from "./write/names.js";
