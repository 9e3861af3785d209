import { useCatalogue } from "../data/catalogue";
import { Tags } from "../ui/page";
import { permissionOf } from "../words";

/** What a role's holders gain and lose. "All" includes "only those…", so a narrower form is kept, and not gained. */
export function Difference({ before, after }: { before: string[]; after: string[] }) {
  const { formLabel } = useCatalogue();
  const covers = (forms: string[], form: string) => forms.includes(form) || forms.includes(permissionOf(form));
  const added = after.filter((form) => !before.includes(form));
  const lists = {
    "They gain": added.filter((form) => !covers(before, form)),
    "They lose": before.filter((form) => !covers(after, form)),
    "They keep": added.filter((form) => covers(before, form)),
  };
  return Object.entries(lists).map(
    ([title, forms]) =>
      forms.length > 0 && (
        <p key={title}>
          <b>{title}</b> <Tags>{forms.map(formLabel)}</Tags>
        </p>
      ),
  );
}
