// A time attribute is an instant, to the microsecond. A datetime-local field has seconds, and no zone.

export const viewersZone = () => Intl.DateTimeFormat().resolvedOptions().timeZone;

export const instantLabel = (instant: string) => new Date(instant).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "long" });

/** A field with this for its max takes years of four digits. */
export const latestLocalTime = "9999-12-31T23:59:59";

/** An instant in the viewer's zone, as a field reports it: without the seconds if they are zero. */
export function localTimeOf(instant: string): string {
  const at = new Date(Math.min(Date.parse(instant), Date.parse(latestLocalTime)));
  const digits = (n: number, length = 2) => String(n).padStart(length, "0");
  const date = `${digits(at.getFullYear(), 4)}-${digits(at.getMonth() + 1)}-${digits(at.getDate())}`;
  return `${date}T${digits(at.getHours())}:${digits(at.getMinutes())}${at.getSeconds() ? `:${digits(at.getSeconds())}` : ""}`;
}

export const instantOf = (localTime: string) => new Date(localTime).toISOString();
