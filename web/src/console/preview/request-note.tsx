import { useCatalogue } from "../data/catalogue";
import type { Ability } from "./abilities";

/** Says how to read the counts of some abilities, if any of them depends on the request. */
export function RequestNote({ abilities }: { abilities: Ability[] }) {
  const { readsRequest } = useCatalogue();
  const dependsOnRequest = ({ places, onlyIf }: Ability) => onlyIf.length > 0 || places.some(({ condition }) => readsRequest(condition));
  if (!abilities.some(dependsOnRequest)) return null;
  return <p className="muted">What depends on the request is counted as met here. It is decided each time that they try.</p>;
}
