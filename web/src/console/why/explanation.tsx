import { select, useData } from "../data/api";
import { useNames } from "../data/names";
import { graphql } from "../generated";
import type { ExplainQuery, ExplainQueryVariables, Miss } from "../generated/graphql";
import { Card } from "../ui/page";
import { Empty } from "../ui/states";
import { Chain, isLink } from "./chain";
import { ConditionResults } from "./condition-results";

const Explain = graphql(`
  query Explain($subject: ID!, $permission: String!, $target: ID!, $profile: String) {
    withNoRequest: can(subject: $subject, anyOf: [$permission], target: $target, profile: $profile)
    explain(subject: $subject, permission: $permission, target: $target, profile: $profile, anyRequest: true) {
      allowed
      truncated
      chains { miss steps { ...Link } }
      nearMisses { miss steps { ...Link } }
    }
  }
`);

/** `allowed` counts each test of the request as met. `dependsOnRequest` says that it would be false otherwise. */
export function useExplanation(question: ExplainQueryVariables) {
  return select(useData(Explain, question), ({ explain, withNoRequest }) => explain && { ...explain, dependsOnRequest: explain.allowed && !withNoRequest });
}

const misses: Record<Miss, { title: string; about: string }> = {
  OTHER_PROFILE: { title: "Only under another profile", about: "This would count if they switched to the role's profile." },
  EXPIRED: { title: "It has ended", about: "This counted until its last day." },
  ELSEWHERE: { title: "Only somewhere else", about: "This lets them do it, but not here." },
  CONDITION: { title: "A condition is not met", about: "This lets them do it, but only in some cases." },
  RESTRICTED: { title: "The app does not allow it here", about: "This would count, but a restriction goes before every role." },
};

/** Draws each way to a permission, or each that fails for one reason. */
export function Explanation({ explanation: { allowed, truncated, ...ways } }: { explanation: NonNullable<ExplainQuery["explain"]> }) {
  const chains = [...ways.chains, ...ways.nearMisses];
  const name = useNames(chains.flatMap(({ steps }) => steps.flatMap((step) => [step.from, step.to, step.on, step.role && `role:${step.role}`])));
  return (
    <>
      {chains.map(({ miss, steps }, i) => (
        <Card key={i} {...(miss ? misses[miss] : { title: chains.length > 1 ? `Way ${i + 1} of ${chains.length}` : "How they get it" })}>
          <Chain steps={steps.filter(isLink)} missed={Boolean(miss)} name={name} />
          <ConditionResults steps={steps.filter((step) => !isLink(step))} name={name} />
        </Card>
      ))}
      {chains.length === 0 && <Empty>{allowed ? "It comes from access that you may not see." : "Nothing that you may see comes close."}</Empty>}
      {truncated && <p className="muted">There are more than these.</p>}
    </>
  );
}
