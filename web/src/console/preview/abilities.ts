import { useCatalogue } from "../data/catalogue";
import { midSentence, useNames } from "../data/names";
import { graphql } from "../generated";
import type { AbleFragment as Ability } from "../generated/graphql";
import { count, groupBy, idOf, inSentence, listOf, membership, site, typeIn, typeOf } from "../words";

graphql(`
  fragment Able on Ability {
    permission profile common placeCount
    places { target condition }
    onlyIf { name }
    objects { count more example parents parentType }
  }
`);

export type { Ability };

export interface Clause {
  /** It finishes the words "can" or "will be able to". */
  text: string;
  dangerous: boolean;
}

const mostNamed = 3;

/** Puts abilities into words, such as "read and pay 20 invoices of 5 customers in Tom's Lawn Care". */
export function useAbilityWords(all: Ability[]) {
  const { types, typeLabel, plural, permission, verb, extentLabel } = useCatalogue();
  const name = useNames(all.flatMap(({ places }) => places.map(({ target }) => target)));
  const counted = (n: number, type: string) => count(n, inSentence(typeLabel(type)), inSentence(plural(type)));

  const placeWords = (ability: Ability, targets: string[]) => {
    const [first = site] = targets;
    const unnamed = Math.max(0, targets.length - mostNamed) + ability.placeCount - ability.places.length;
    const names = listOf([...targets.slice(0, mostNamed).map((target) => midSentence(target, name)), ...(unnamed > 0 ? [`${unnamed} more`] : [])]);
    if (first === site) return `on ${names}`;
    const isOwnType = typeOf(first) === typeIn(ability.permission) && idOf(first) !== "*";
    if (ability.permission === membership) return isOwnType ? names : `every team in ${names}`;
    if (isOwnType && verb(ability.permission)) return `(${names})`;
    if (["organization", "team"].includes(typeOf(first))) return `in ${names}`;
    return `${ability.objects && verb(ability.permission) ? "of" : "for"} ${names}`;
  };

  /** "of Ana Alvarez, only those sent or paid" */
  const where = (ability: Ability) =>
    groupBy(ability.places, ({ condition }) => condition)
      .map((places) => {
        const { condition } = places[0];
        const words = placeWords(ability, places.map(({ target }) => target));
        return condition ? `${words}, ${extentLabel(`${ability.permission} if ${condition}`)}` : words;
      })
      .join("; and ");

  /** "only with a second factor (depends on the request)", for each restriction that the counts take as met. */
  const provisos = ({ permission, onlyIf }: Ability) => listOf(onlyIf.map(({ name }) => extentLabel(`${permission} if ${name}`)));

  /** "20 invoices of 5 customers" */
  const amount = ({ permission, objects, places }: Ability) => {
    const type = typeIn(permission);
    if (!objects?.count) return inSentence(plural(type));
    const areNamed = places.some(({ target }) => typeOf(target) === objects.parentType && idOf(target) !== "*");
    const parents = objects.parentType && objects.parents && objects.parents > 1 && !areNamed ? ` of ${counted(objects.parents, objects.parentType)}` : "";
    return objects.more ? `more than ${counted(objects.count, type)}` : counted(objects.count, type) + parents;
  };

  const clause = (group: [Ability, ...Ability[]]): Clause => {
    const [first] = group;
    const labels = group.map((ability) => inSentence(verb(ability.permission) ?? permission(ability.permission).label));
    const noneNow = first.objects?.count === 0 && (types.find((type) => type.name === typeIn(first.permission))?.parents.length ?? 0) > 0;
    let words = [listOf(labels), where(first)];
    if (first.permission === membership) words = ["be a member of", where(first) || amount(first)];
    else if (verb(first.permission)) words = [listOf(labels), amount(first), where(first), noneNow ? "(none at present)" : ""];
    else if (first.places.length === 0) words = [listOf(labels), "for", amount(first)];
    const text = [words.filter(Boolean).join(" "), provisos(first)].filter(Boolean).join(", ");
    return { text, dangerous: group.some((ability) => permission(ability.permission).dangerous) };
  };

  const order = types.flatMap((type) => type.operations.map((operation) => `${type.name}.${operation}`));
  const sameWords = (ability: Ability) => [
    where(ability),
    provisos(ability),
    permission(ability.permission).dangerous,
    ability.permission === membership,
    verb(ability.permission) ? [amount(ability), ability.objects?.count] : permission(ability.permission).builtIn,
    ability.places.length === 0 && amount(ability),
  ];
  return {
    name,
    where,
    provisos,
    clauses: (abilities: Ability[]) =>
      groupBy(abilities.toSorted((a, b) => order.indexOf(a.permission) - order.indexOf(b.permission)), sameWords).map(clause),
  };
}
