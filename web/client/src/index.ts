export { headersOf } from "./headers.js";
export type { Names } from "./names.js";
export { operationsOf, type Viewer } from "./operations.js";
export { can, choicesOf, reasonFor, type Question } from "./questions.js";
