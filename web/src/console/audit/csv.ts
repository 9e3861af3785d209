/**
 * A spreadsheet runs a cell that starts like a formula, and turns one that looks like a number, a date or a truth value
 * into that. An apostrophe keeps it text. Some split at semicolons and tabs whatever the quotes, so it goes there too.
 */
function cell(text: string): string {
  const inert = text.replace(/(^|[;\t\r\n])(?=[\s"]*[=+\-@＝＋－＠])/g, "$1'");
  const literal = /^\s*([\d.,($€£]|(true|false)\s*$|\p{L}{3,9}[ /-]?\d{1,4}\s*$)/iu.test(inert) ? `'${inert}` : inert;
  return `"${literal.replaceAll('"', '""')}"`;
}

/** The first column is a time, and is left as one. */
export const csvOf = (rows: [time: string, ...texts: string[]][]) =>
  rows.map(([time, ...texts]) => [time, ...texts.map(cell)].join(",") + "\r\n").join("");

/** The byte order mark tells Excel that the file is UTF-8. */
export function download(name: string, csv: string) {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob(["\ufeff", csv], { type: "text/csv;charset=utf-8" }));
  link.download = name;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}
