import { useEffect, useRef } from "react";
import { select, useData } from "../data/api";
import { useCatalogue } from "../data/catalogue";
import { midSentence, useNames } from "../data/names";
import { useScope } from "../data/scope";
import { graphql } from "../generated";
import type { PreviewInput, PreviewQuery } from "../generated/graphql";
import { Loading } from "../ui/states";
import { count, day, distinct, groupBy, listOf, typeOf } from "../words";
import { useAbilityWords } from "./abilities";
import { Clauses } from "./clauses";
import { Fields } from "./fields";
import { RequestNote } from "./request-note";

const PreviewOf = graphql(`
  query Preview($change: PreviewInput!) {
    preview(change: $change) {
      truncated
      effects { subject gains { ...Able } losses { ...Able } fieldsGained fieldsLost }
      endDates { subject target role permission before after }
    }
  }
`);

type Preview = NonNullable<PreviewQuery["preview"]>;

/** With these codes the change itself would be refused. After any other failure it can still be tried. */
const refusals = ["FORBIDDEN", "BAD_USER_INPUT", "CONFLICT", "NOT_FOUND"];

export function usePreview(change: PreviewInput | undefined) {
  const loaded = select(useData(PreviewOf, change !== undefined && { change }), (data) => data.preview);
  const refusal = refusals.includes(loaded.problem?.code ?? "") ? loaded.problem : undefined;
  const waiting = change !== undefined && loaded.stale && !loaded.problem;
  const ends = [change?.grant ?? [], change?.invite ?? []].flat().map(({ expires }) => expires);
  const until = distinct(ends).length === 1 ? ends[0] : undefined;
  return { until, preview: loaded.stale ? undefined : loaded.data, refusal, waiting, allows: !waiting && !refusal };
}

export function PreviewPanel({ previewed: { preview, until, refusal, waiting }, invitee }: { previewed: ReturnType<typeof usePreview>; invitee?: string }) {
  const panel = useRef<HTMLElement>(null);
  // It comes last in a form that may be longer than the screen.
  useEffect(() => {
    if (!waiting) panel.current?.scrollIntoView({ block: "nearest" });
  }, [waiting]);
  if (refusal) return null;
  return (
    <section ref={panel} className="preview" aria-label="What will change" aria-live="polite" tabIndex={0}>
      <h3>What will change</h3>
      {waiting && <Loading />}
      {preview && <Effects preview={preview} invitee={invitee} />}
      {until && preview?.effects.some(({ gains }) => gains.length > 0) && <p>What they gain lasts until {day(until)}.</p>}
      {!waiting && !preview && <p>That could not be worked out just now.</p>}
    </section>
  );
}

const shownAtFirst = 4;

function Effects({ preview: { effects, endDates, truncated }, invitee = "Whoever accepts" }: { preview: Preview; invitee?: string }) {
  const readsGrants = useScope().has("grant.read");
  const { permissionLabel } = useCatalogue();
  const abilities = effects.flatMap(({ gains, losses }) => [...gains, ...losses]);
  const { clauses } = useAbilityWords(abilities);
  const name = useNames([
    ...effects.map(({ subject }) => subject),
    ...endDates.flatMap(({ subject, target, role }) => [subject, target, role && `role:${role}`]),
  ]);
  const whoIs = (subject: string | null) => {
    if (!subject) return invitee;
    return typeOf(subject) === "team" ? `Whoever is in ${name(subject)}` : name(subject);
  };
  const alike = groupBy(effects, (effect) => ({ ...effect, subject: null })).map((group) => {
    const [{ subject, gains, losses, fieldsGained, fieldsLost }] = group;
    const who = (
      <b>
        <bdi>{listOf(group.map((effect) => whoIs(effect.subject)))}</bdi>
      </b>
    );
    return (
      <div key={subject} className="effect">
        <Clauses marked start={<>{who} will be able to</>} clauses={clauses(gains)} />
        {gains.some(({ permission }) => permission === "grant.create") && (
          <p>They can then pass on all that they may do there, from every role of theirs, to anybody.</p>
        )}
        <Clauses start={<>{who} will no longer be able to</>} clauses={clauses(losses)} />
        {gains.length + losses.length === 0 && <p>For {who}:</p>}
        <Fields coordinates={fieldsGained} verb="appear in" />
        <Fields coordinates={fieldsLost} verb="go from" />
      </div>
    );
  });
  const end = (time: string | null) => (time ? `end on ${day(time)}` : "have no end");
  return (
    <>
      {alike.slice(0, shownAtFirst)}
      {alike.length > shownAtFirst && (
        <details className="advanced">
          <summary>And {count(alike.length - shownAtFirst, "more change")}</summary>
          {alike.slice(shownAtFirst)}
        </details>
      )}
      <RequestNote abilities={abilities} />
      {endDates.map(({ subject, target, role, permission, before, after }, i) => (
        <p key={i}>
          <b>{name(subject)}</b> already has <b>{role ? name(`role:${role}`) : permissionLabel(permission ?? "")}</b> for{" "}
          {midSentence(target, name)}, {before ? `until ${day(before)}` : "with no end"}. It will {end(after)}.
        </p>
      ))}
      {truncated && <p>This does not show all that will change. It may affect more people, and more records.</p>}
      {effects.length + endDates.length === 0 && !truncated && (
        <p>{readsGrants ? "Nobody gains or loses anything that you can see." : "You may not see who has access here, so this cannot be shown."}</p>
      )}
    </>
  );
}
