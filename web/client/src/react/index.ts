export { createCanis, type Canis } from "./canis.js";
export { describeError } from "./errors.js";
export { createLink } from "./link.js";
