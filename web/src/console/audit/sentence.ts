import { useCatalogue } from "../data/catalogue";
import { midSentence, type Namer } from "../data/names";
import { graphql } from "../generated";
import type { LoggedFragment as Entry } from "../generated/graphql";
import { day, humanize, inSentence, listOf, membership, site, typeOf } from "../words";
import { changedAttributes, fieldsOf, listIn, type Fields } from "./record";

graphql(`
  fragment Logged on AuditEntry { id at actor profile tokenId tokenName action object subject before after inviter names { ref name } }
`);

/** Text, in which the names stand apart so that they can be made bold. */
export type Sentence = (string | { name: string })[];

export const textOf = (sentence: Sentence) => sentence.map((part) => (typeof part === "string" ? part : part.name)).join("");

/** A template's values are names, unless they are sentences themselves. */
const say = (texts: TemplateStringsArray, ...values: (string | Sentence)[]): Sentence =>
  texts.flatMap((text, i) => {
    const value = values[i] ?? [];
    return [text, ...(typeof value === "string" ? [{ name: value }] : value)];
  });

const joined = (sentences: (Sentence | false)[]) => sentences.filter((part) => part !== false).flatMap((part, i) => (i === 0 ? part : ["; ", ...part]));

/** The refs that an entry may mention, and has no name for. */
export function unnamedIn(entry: Entry): string[] {
  const values = [entry.before, entry.after].flatMap((json) => Object.values(fieldsOf(json))).flatMap(listIn);
  const refs = [entry.actor ?? "", entry.object, entry.subject ?? "", ...values].filter((value) => /^[a-z][a-z0-9_]*:\S/.test(value));
  return refs.filter((ref) => !entry.names.some((logged) => logged.ref === ref));
}

/** What was called by another name at the time keeps that name. */
export const namerOf = (entry: Entry, today: Namer): Namer => (ref) => {
  const logged = entry.names.find((name) => name.ref === ref)?.name;
  return logged && typeOf(ref) === "role" && /^[a-z0-9_]+$/.test(logged) ? humanize(logged) : (logged ?? today(ref));
};

interface Facts {
  entry: Entry;
  before: Fields;
  after: Fields;
  name: Namer;
  catalogue: ReturnType<typeof useCatalogue>;
}

function aboutGrant({ entry, before, after, name, catalogue }: Facts): Sentence {
  const { role, permission = "", expires } = entry.after ? after : before;
  const [who, place] = [name(entry.subject ?? ""), midSentence(entry.object, name)];
  const gift = role ? name(`role:${role}`) : catalogue.permissionLabel(permission);
  const isOwn = entry.actor === entry.subject;
  const joins = permission === membership && typeOf(entry.object) === "team";
  const what = joins ? say`membership of ${place}` : say`${gift} for ${place}`;
  const until = expires ? [` until ${day(expires)}`] : [];
  if (entry.action === "grant.delete") {
    if (joins) return isOwn ? say`left ${place}` : say`took ${who} out of ${place}`;
    return isOwn ? say`gave up ${what}` : say`took ${what} away from ${who}`;
  }
  if (entry.inviter) return say`got ${what}${until}, by accepting an invitation from ${name(entry.inviter)}`;
  if (entry.action === "grant.update") {
    const end = (time?: string) => (time ? day(time) : "no end");
    return say`changed how long ${who} has ${what}: from ${end(before.expires)} to ${end(expires)}`;
  }
  if (joins) return isOwn ? say`joined ${place}${until}` : say`added ${who} to ${place}${until}`;
  return isOwn ? say`took on ${what}${until}` : say`gave ${who} ${role ? ["the role "] : ["the permission "]}${what}${until}`;
}

function aboutRole({ entry, before, after, name, catalogue }: Facts): Sentence {
  const role = name(entry.object);
  const only = (fields: Fields, other: Fields) => listIn(fields.permissions).filter((form) => !listIn(other.permissions).includes(form));
  const [added, removed] = [only(after, before), only(before, after)];
  const quoted = (forms: string[]) => [listOf(forms.map((form) => `“${catalogue.formLabel(form)}”`))];
  if (entry.action === "role.delete") return say`deleted the role ${role}`;
  if (entry.action === "role.create") return say`created the role ${role}${added.length > 0 ? say`, with ${quoted(added)}` : []}`;
  const changes = joined([
    added.length > 0 && say`added ${quoted(added)}`,
    removed.length > 0 && say`took out ${quoted(removed)}`,
    before.label !== after.label && (before.label ? say`renamed it from ${before.label}` : ["named it"]),
    before.description !== after.description && ["changed its description"],
    (before.profile !== after.profile || before.scope !== after.scope) && ["changed whom and what it is for"],
  ]);
  return say`changed the role ${role}: ${changes}`;
}

function aboutObject({ entry, before, after, name, catalogue }: Facts): Sentence | undefined {
  const object = name(entry.object);
  const isUser = typeOf(entry.object) === "user";
  const thing = say`the ${[isUser ? "account of" : inSentence(catalogue.typeLabel(typeOf(entry.object)))]} ${object}`;
  const parent = ({ parent = site }: Fields) => (parent === site ? ["the top"] : say`${name(parent)}`);
  const differs = (field: string) => before[field] !== after[field];
  const attributes = changedAttributes(before, after).map((attribute) => inSentence(humanize(attribute)));
  const changes = joined([
    differs("name") && (before.name ? say`renamed ${before.name} to ${after.name ?? "nothing"}` : say`gave ${object} that name`),
    differs("suspended") && (after.suspended ? say`suspended ${object}` : say`ended the suspension of ${object}`),
    differs("email") && say`changed the address of ${object}`,
    differs("profile") && say`switched ${entry.actor === entry.object ? [] : say`${object} `}to the profile ${catalogue.profileLabel(after.profile ?? null)}`,
    differs("profiles") && say`set the profiles of ${object} to ${listOf(listIn(after.profiles).map(catalogue.profileLabel)) || "none"}`,
    attributes.length > 0 && say`changed the ${[listOf(attributes)]} of ${object}`,
  ]);
  const sentences: Partial<Record<string, Sentence>> = {
    "object.create": entry.actor === entry.object ? ["signed in for the first time"] : say`created ${thing}`,
    "object.update": changes.length > 0 ? changes : say`changed ${thing}`,
    // That of an erasure names no earlier id.
    "object.change_id": entry.subject ? say`changed the sign-in id of ${object}` : ["replaced an erased person's id in this log"],
    "object.move": say`moved ${thing} from ${parent(before)} to ${parent(after)}`,
    "object.delete": say`deleted ${thing}`,
    "object.soft_delete": say`deleted ${thing}, which the app can restore`,
    "object.restore": say`restored ${thing}`,
  };
  return sentences[entry.action];
}

function aboutOthers({ entry, before, after, name }: Facts): Sentence | undefined {
  const record = { ...before, ...after };
  const object = midSentence(entry.object, name);
  const offer = say`${listOf(listIn(record.roles).map((key) => name(`role:${key}`)))} for ${object}`;
  const inviter = name(record.inviter ?? "");
  // An erasure leaves the address empty.
  const invitee = record.email === "" ? ["somebody who has been erased"] : (record.email ?? "");
  const viewed = say`${name(entry.object)} as ${name(entry.subject ?? "")}`;
  const apiToken = record.name ? say`the API token ${record.name}` : ["an API token"];
  const token = say`${record.origin === "link" ? ["a sign-in by link"] : apiToken}${entry.actor === entry.object ? [] : say` of ${object}`}`;
  const sentences: Partial<Record<string, Sentence>> = {
    "token.create": say`created ${token}`,
    "token.update": say`renamed a permission in ${token}`,
    "token.revoke": say`revoked ${token}`,
    "sign_in_link.create": say`made a sign-in link for ${object}`,
    "sign_in_link.use": say`signed in with a link from ${name(record.made_by ?? "")}`,
    "sign_in_link.revoke": say`ended the sign-in link of ${object}`,
    "viewing.start": say`began to view ${viewed}${record.reason ? say`, for the reason ${record.reason}` : []}`,
    "viewing.stop": say`stopped viewing ${viewed}`,
    "user.erase": say`erased the name and address of ${object}`,
    "audit.prune": say`deleted the changes before ${day(record.kept_from ?? entry.at)} from this log`,
    "policy.change": say`started with a changed policy, whose SHA-256 begins with ${(record.sha256 ?? "").slice(0, 12)}`,
    "invitation.create": say`invited ${invitee} as ${offer}${record.expires ? [` until ${day(record.expires)}`] : []}`,
    "invitation.update": say`renamed a role in the invitation of ${invitee} as ${offer}`,
    "invitation.accept": say`accepted an invitation from ${inviter}, as ${offer}`,
    "invitation.decline": say`declined an invitation from ${inviter}, as ${offer}`,
    "invitation.withdraw": say`withdrew the invitation of ${invitee} as ${offer}`,
  };
  return sentences[entry.action];
}

/** Tells what an entry says, starting with who did it. `today` names what the entry has no name for. */
export function useSentences(): (entry: Entry, today: Namer) => Sentence {
  const catalogue = useCatalogue();
  return (entry, today) => {
    const name = namerOf(entry, today);
    const facts = { entry, before: fieldsOf(entry.before), after: fieldsOf(entry.after), name, catalogue };
    const tellers: Partial<Record<string, typeof aboutOthers>> = { grant: aboutGrant, role: aboutRole, object: aboutObject };
    const deed = (tellers[entry.action.split(".")[0] ?? ""] ?? aboutOthers)(facts) ?? say`did ${[entry.action]} to ${name(entry.object)}`;
    return say`${entry.actor ? name(entry.actor) : "The system"} ${deed}`;
  };
}
