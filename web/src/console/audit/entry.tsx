import { ChevronRight } from "lucide-react";
import { useCatalogue } from "../data/catalogue";
import type { Namer } from "../data/names";
import { useScope } from "../data/scope";
import { useShowIds } from "../data/show-ids";
import type { LoggedFragment } from "../generated/graphql";
import { Erase } from "../people/erase";
import { Table } from "../ui/table";
import { distinct, moment, site, typeOf } from "../words";
import { fieldLabel, fieldsOf, listIn, type Fields } from "./record";
import { namerOf, useSentences } from "./sentence";

export function Entry({ entry, today }: { entry: LoggedFragment; today: Namer }) {
  const sentence = useSentences()(entry, today);
  return (
    <li>
      <details>
        <summary>
          <ChevronRight />
          <span>
            {sentence.map((part, i) =>
              typeof part === "string" ? (
                part
              ) : (
                <b key={i}>
                  <bdi>{part.name}</bdi>
                </b>
              ),
            )}
          </span>
          <time dateTime={entry.at}>{moment(entry.at)}</time>
        </summary>
        <Details entry={entry} name={namerOf(entry, today)} />
      </details>
    </li>
  );
}

function Details({ entry, name }: { entry: LoggedFragment; name: Namer }) {
  const { profileLabel, formLabel, typeNamed, typeLabel } = useCatalogue();
  const { href } = useScope();
  const showIds = useShowIds();
  const [before, after] = [fieldsOf(entry.before), fieldsOf(entry.after)];
  const inWords = (field: string, text: string) => {
    if (showIds || ["name", "label", "description", "email", "reason"].includes(field)) return text;
    if (/^roles?$/.test(field)) return name(`role:${text}`);
    if (/^permissions?$/.test(field)) return formLabel(text);
    if (/^profiles?$/.test(field)) return profileLabel(text);
    if (["expires", "lapses", "created", "kept_from"].includes(field)) return moment(text);
    if (field === "scope") return typeLabel(text);
    return (field === "target" && text === site) || (text.includes(":") && typeNamed(typeOf(text))) ? name(text) : text;
  };
  const value = (side: Fields, field: string) => {
    const text = listIn(side[field])
      .map((item) => inWords(field, item))
      .join(", ");
    return entry.before && entry.after && before[field] !== after[field] ? <mark>{text || "none"}</mark> : text;
  };
  // A token's made_by is another token's id.
  const isId = (field: string) => field === "id" || (field === "made_by" && entry.action.startsWith("token."));
  const isUnerasedDeletion = entry.action === "object.delete" && typeOf(entry.object) === "user" && Boolean(before.name ?? before.email);
  const people = distinct([entry.actor, entry.subject]).filter((ref) => ref !== null);
  return (
    <>
      <small className="actions">
        {showIds && <span>{[entry.action, entry.actor].filter(Boolean).join(" by ")}</span>}
        {entry.profile && <span>Acting as {profileLabel(entry.profile)}.</span>}
        {entry.tokenId && (
          <span>
            With the token <bdi>{entry.tokenName ?? "that has the id"}</bdi> ({entry.tokenId}).
          </span>
        )}
        {people.map((ref) => (
          <a key={ref} href={href("audit", { object: ref })}>
            All about {name(ref)}
          </a>
        ))}
        {isUnerasedDeletion && <Erase id={entry.object} name={name(entry.object)} />}
      </small>
      <Table
        label="The record"
        rows={Object.keys({ ...before, ...after })
          .filter((field) => showIds || !isId(field))
          .map((id) => ({ id }))}
        columns={[
          { title: "Field", cell: ({ id }) => <b>{fieldLabel(id)}</b> },
          entry.before !== null && { title: "Before", cell: ({ id }) => value(before, id) },
          entry.after !== null && { title: "After", cell: ({ id }) => value(after, id) },
        ]}
      />
    </>
  );
}
