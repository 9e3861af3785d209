export const site = "site";

export const typeOf = (ref: string) => ref.split(":", 1)[0] ?? ref;

export const idOf = (ref: string) => ref.slice(ref.indexOf(":") + 1);

/** A role lists forms: a permission, perhaps with a condition, as in "job.read if assigned". */
export const permissionOf = (form: string) => form.split(" if ")[0] ?? form;

export const conditionOf = (form: string) => form.split(" if ")[1];

export const capitalize = (text: string) => text.charAt(0).toUpperCase() + text.slice(1);

/** read_email becomes Read email. */
export const humanize = (name: string) => capitalize(name.replaceAll("_", " "));

/** A name that the policy's grammar allows, made from a label. */
export function slug(label: string): string {
  const plain = label
    .normalize("NFKD")
    .replace(/\p{M}|['’]/gu, "")
    .toLowerCase();
  return plain
    .replace(/[^a-z0-9]+/g, "_")
    .replace(/^[^a-z]+/, "")
    .slice(0, 100)
    .replace(/_$/, "");
}

export const count = (n: number, one: string, many = `${one}s`) => `${n.toLocaleString("en")} ${n === 1 ? one : many}`;

export const countPermissions = (forms: string[]) => count(new Set(forms.map(permissionOf)).size, "permission");

export const day = (time: string) => new Date(time).toLocaleDateString(undefined, { dateStyle: "medium" });

export const moment = (time: string) => new Date(time).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short" });

/** The end, in the viewer's time zone, of the day in a date field. */
export const endOf = (date: string) => (date ? new Date(`${date}T23:59:59`).toISOString() : undefined);

/** A role with no label of its own has its name for one. */
export const roleLabel = (role: { name: string; label: string }) => (role.label === role.name ? humanize(role.name) : role.label);
