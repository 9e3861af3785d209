import { useCatalogue } from "../data/catalogue";
import { graphql } from "../generated";
import type { LinkFragment, StepKind } from "../generated/graphql";
import { Thing } from "../ui/thing";
import { day, typeOf } from "../words";

graphql(`
  fragment Link on Step { kind from to on role permission profile expires managed appRole condition met assumed }
`);

type Link = LinkFragment & { kind: Exclude<StepKind, "CONDITION" | "RESTRICTION"> };

/** The other steps test a condition, and lead nowhere new. */
export const isLink = (step: LinkFragment): step is Link => step.kind !== "CONDITION" && step.kind !== "RESTRICTION";

const verbs: Record<Link["kind"], string> = {
  MEMBERSHIP: "is a member of",
  HIDDEN: "is a member of",
  GRANT: "has",
  UPSTREAM: "also gives",
  SELF: "has, like every user,",
  EVERYONE: "has, like every user,",
  ANYBODY: "has, like anybody at all,",
  ANCESTOR: "covers",
};

interface Props {
  steps: Link[];
  missed: boolean;
  name: (ref: string) => string;
}

/** Boxes joined by labelled arrows. In the order of the document, it also reads as a sentence. */
export function Chain({ steps, missed, name }: Props) {
  const { permissionLabel, profileLabel, typeLabel, typeNamed } = useCatalogue();
  const box = (ref: string) => (
    <div className="chain-box">
      <Thing id={ref} name={name(ref)} detail={typeNamed(typeOf(ref))?.builtIn === false ? typeLabel(typeOf(ref)) : undefined} />
    </div>
  );
  return (
    <ol className="chain" data-missed={missed}>
      {steps[0] && <li>{box(steps[0].from)}</li>}
      {steps.map((step, i) => {
        const gift = step.role ? name(`role:${step.role}`) : step.permission && permissionLabel(step.permission);
        return (
          <li key={i}>
            <div className="chain-arrow" data-kind={step.kind}>
              <span>
                {verbs[step.kind]}{" "}
                {gift && step.kind !== "MEMBERSHIP" && (
                  <>
                    <b>{gift}</b> on
                  </>
                )}
              </span>
              <small>
                {[
                  step.kind === "HIDDEN" && "by grants that you may not see",
                  step.kind === "MEMBERSHIP" && step.on && step.on !== step.to && `by a grant on ${name(step.on)}`,
                  step.profile && `as ${profileLabel(step.profile)}`,
                  step.managed && (step.appRole ? `through the app's role “${step.appRole}”` : "in the app's own data"),
                  step.expires && `until ${day(step.expires)}`,
                ]
                  .filter(Boolean)
                  .join(", ")}
              </small>
            </div>
            {box(step.to)}
          </li>
        );
      })}
    </ol>
  );
}
