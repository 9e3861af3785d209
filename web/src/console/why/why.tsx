import { CircleCheck, CircleX } from "lucide-react";
import { select, useData } from "../data/api";
import { useCatalogue } from "../data/catalogue";
import { useNames } from "../data/names";
import { useScope } from "../data/scope";
import { graphql } from "../generated";
import type { ExplainQueryVariables, Miss } from "../generated/graphql";
import { setParams, useRoute } from "../route";
import { SelectField } from "../ui/fields";
import { Card, Page } from "../ui/page";
import { Picker } from "../ui/picker";
import { Await, Empty } from "../ui/states";
import { Chain, isLink } from "./chain";
import { ConditionResults } from "./condition-results";
import { PermissionOptions } from "./permission-options";

const Explain = graphql(`
  query Explain($subject: ID!, $permission: String!, $target: ID!, $profile: String) {
    explain(subject: $subject, permission: $permission, target: $target, profile: $profile) {
      allowed
      profile
      truncated
      chains { miss steps { ...Link } }
      nearMisses { miss steps { ...Link } }
    }
  }
`);

const misses: Record<Miss, { title: string; about: string }> = {
  OTHER_PROFILE: { title: "Near miss: another profile", about: "This would count if they switched to the role's profile." },
  EXPIRED: { title: "Near miss: expired", about: "This counted until its last day." },
  ELSEWHERE: { title: "Near miss: somewhere else", about: "This gives the permission, but on something else." },
  CONDITION: { title: "Near miss: a condition is not met", about: "This gives the permission, but only for some objects." },
  RESTRICTED: { title: "Near miss: restricted", about: "This would count, but the app withholds the permission here." },
};

export function Why() {
  const scope = useScope();
  const { treeTypes, profiles } = useCatalogue();
  const { subject, permission, target, profile } = useRoute().params;
  return (
    <Page title="Why" about="See whether somebody may do something, and what gives them that access.">
      <div className="card form columns">
        <Picker
          label="Who"
          types={["user", "team"]}
          also={["everyone", "anybody"]}
          value={subject}
          onChange={(ref) => setParams({ subject: ref })}
        />
        <SelectField label="Permission" value={permission ?? ""} onChange={(name) => setParams({ permission: name })}>
          <PermissionOptions />
        </SelectField>
        <Picker wide label="On" placeholder={scope.name} types={treeTypes} value={target} onChange={(ref) => setParams({ target: ref })} />
        {profiles.length > 0 && (
          <SelectField label="Acting as" value={profile ?? ""} onChange={(name) => setParams({ profile: name })}>
            <option value="">Their active profile</option>
            {profiles.map(({ name, label }) => (
              <option key={name} value={name}>
                {label}
              </option>
            ))}
          </SelectField>
        )}
      </div>
      {subject && permission ? (
        <Answer
          key={JSON.stringify([subject, permission, target, profile])}
          question={{ subject, permission, target: target ?? scope.id, profile }}
        />
      ) : (
        <Empty>Choose a person and a permission.</Empty>
      )}
    </Page>
  );
}

function Answer({ question }: { question: ExplainQueryVariables & { subject: string; target: string } }) {
  const { permissionLabel, profileLabel } = useCatalogue();
  const loaded = select(useData(Explain, question), (data) => data.explain);
  const chains = [...(loaded.data?.chains ?? []), ...(loaded.data?.nearMisses ?? [])];
  const name = useNames([
    question.subject,
    question.target,
    ...chains.flatMap(({ steps }) => steps.flatMap((step) => [step.from, step.to, step.on, step.role && `role:${step.role}`])),
  ]);
  return (
    <Await loaded={loaded}>
      {({ allowed, profile, truncated }) => (
        <>
          <div className="verdict" role="status" data-allowed={allowed}>
            {allowed ? <CircleCheck /> : <CircleX />}
            <p>
              <strong>{allowed ? "Yes." : "No."}</strong> <b>{name(question.subject)}</b> {allowed ? "has" : "does not have"}{" "}
              <b>{permissionLabel(question.permission)}</b> on <b>{name(question.target)}</b>
              {profile && `, acting as ${profileLabel(profile)}`}.
            </p>
          </div>
          {chains.map(({ miss, steps }, i) => (
            <Card
              key={i}
              {...(miss ? misses[miss] : { title: chains.length > 1 ? `Way ${i + 1} of ${chains.length}` : "How they get it" })}
            >
              <Chain steps={steps.filter(isLink)} missed={Boolean(miss)} name={name} />
              <ConditionResults steps={steps.filter((step) => !isLink(step))} name={name} />
            </Card>
          ))}
          {chains.length === 0 && (
            <Empty>{allowed ? "It comes from access that you may not see." : "Nothing that you may see comes close."}</Empty>
          )}
          {truncated && <p className="muted">There are more than these.</p>}
        </>
      )}
    </Await>
  );
}
