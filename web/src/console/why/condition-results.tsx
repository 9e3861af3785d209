import { Check, CircleDashed, X } from "lucide-react";
import { useCatalogue } from "../data/catalogue";
import type { LinkFragment } from "../generated/graphql";

/** The steps that end a chain, and test a condition: on its target, on an object above that, or on no object. */
export function ConditionResults({ steps, name }: { steps: LinkFragment[]; name: (ref: string) => string }) {
  const { conditionLabel, isTypeless, permissionLabel } = useCatalogue();
  const lead = ({ kind, condition }: LinkFragment) => {
    if (isTypeless(condition)) return kind === "RESTRICTION" ? "Whatever the role, this is allowed only" : "The role gives this only";
    return kind === "RESTRICTION" ? "Whatever the role, this is restricted to" : "The role gives this for only";
  };
  const result = ({ met, assumed, permission, condition, to }: LinkFragment) => {
    const object = <bdi>{name(to)}</bdi>;
    if (assumed) return "That depends on the request, and is counted as met here.";
    if (met && permission) {
      return (
        <>
          They are exempt, since they have <b>{permissionLabel(permission)}</b> on {object}.
        </>
      );
    }
    if (isTypeless(condition)) return met ? "That is the case." : "That is not the case.";
    return met ? <>{object} is one of them.</> : <>{object} is not one of them.</>;
  };
  if (steps.length === 0) return null;
  return (
    <ul className="condition-results" aria-label="Conditions">
      {steps.map((step, i) => (
        <li key={i} data-met={step.assumed ? "assumed" : step.met}>
          {step.assumed ? <CircleDashed /> : step.met ? <Check /> : <X />}
          <span>
            {lead(step)} <b>{conditionLabel(step.condition ?? "")}</b>. {result(step)}
          </span>
        </li>
      ))}
    </ul>
  );
}
