import { CircleCheck, CircleDashed, CircleX } from "lucide-react";
import type { ReactNode } from "react";
import { select, useData } from "../data/api";
import { useCatalogue } from "../data/catalogue";
import { midSentence, useNames } from "../data/names";
import { graphql } from "../generated";
import { useAbilityWords, type Ability } from "../preview/abilities";
import { AbilitiesOf } from "../preview/what-they-can-do";
import { Await } from "../ui/states";
import { inSentence, listOf, operationIn, site, typeIn, typeOf } from "../words";
import { Explanation, useExplanation } from "./explanation";

const UnderEachProfile = graphql(`
  query UnderEachProfile($questions: [Question!]!) { canEach(questions: $questions) }
`);

export interface Question {
  subject: string;
  permission: string;
  target: string;
  /** With none, any profile will do. */
  profile?: string;
}

/** Asked about invoices and a business, people mean the invoices in it. Asked about one invoice, they mean that one. */
export function Answer({ question, chosenTarget }: { question: Question; chosenTarget: boolean }) {
  const { subject, permission, target, profile } = question;
  const { typesAbove } = useCatalogue();
  const loaded = select(useData(AbilitiesOf, { subject, within: target, permission }), (data) =>
    data.abilities?.filter((ability) => !profile || !ability.profile || ability.profile === profile),
  );
  const type = typeIn(permission);
  const contains = target === site || (typesAbove(type).includes(typeOf(target)) && typeOf(target) !== type && operationIn(permission) !== "create");
  // A way that reaches nothing at present would read as a no beside another's yes.
  const telling = (abilities: Ability[]) => {
    const reaching = abilities.filter(({ objects }) => objects?.count !== 0);
    return reaching.length > 0 ? reaching : abilities;
  };
  return (
    <Await loaded={loaded}>
      {(abilities) =>
        abilities.length > 0 && (contains || !chosenTarget) ? (
          telling(abilities).map((ability, i) => <Somewhere key={i} question={question} ability={ability} />)
        ) : (
          <OnTarget question={question} likelyProfile={telling(abilities).find((ability) => ability.profile)?.profile} />
        )
      }
    </Await>
  );
}

const icons = { yes: CircleCheck, no: CircleX, partly: CircleDashed };

function Verdict({ answer, children }: { answer: keyof typeof icons; children: ReactNode }) {
  const Icon = icons[answer];
  return (
    <div className="verdict" role="status" data-answer={answer}>
      <Icon />
      <p>{children}</p>
    </div>
  );
}

/** The verdict is that on one example, so a restriction or a condition that no record passes never reads as a yes. */
function Somewhere({ question, ability }: { question: Question; ability: Ability }) {
  const { profileLabel, plural, typeLabel, verb } = useCatalogue();
  const { where, provisos } = useAbilityWords([ability]);
  const target = ability.objects?.example ?? ability.places[0]?.target ?? question.target;
  const loaded = useExplanation({ ...question, target, profile: ability.profile ?? question.profile });
  const type = typeIn(ability.permission);
  const { count = 0, more = false } = ability.objects ?? {};
  const extent = verb(ability.permission) && ability.objects ? `for the ${inSentence(plural(type))} ${where(ability)}`.trim() : where(ability);
  const how = [ability.common && "like anybody who is signed in", ability.profile && `as ${profileLabel(ability.profile)}`];
  const words = [...how, extent, provisos(ability)].filter(Boolean).join(", ");
  const amount = `${more ? "more than " : ""}${count.toLocaleString("en")} ${inSentence(count === 1 ? typeLabel(type) : plural(type))}`;
  return (
    <Await loaded={loaded}>
      {(explanation) => (
        <>
          {explanation.dependsOnRequest ? (
            <Verdict answer="partly">
              <strong>It depends on the request.</strong> They can, {words}. {count > 0 && verb(ability.permission) && `That is up to ${amount} at present.`}
            </Verdict>
          ) : explanation.allowed ? (
            <Verdict answer="yes">
              <strong>Yes</strong>, {words}. {count > 0 && verb(ability.permission) && `That is ${amount} at present.`}
            </Verdict>
          ) : (
            <Verdict answer="partly">
              <strong>Not at present.</strong> They could, {words}, but nothing that you may see qualifies.
            </Verdict>
          )}
          <Explanation explanation={explanation} />
        </>
      )}
    </Await>
  );
}

function OnTarget({ question, likelyProfile }: { question: Question; likelyProfile?: string | null }) {
  const { subject, permission, target } = question;
  const all = useCatalogue().profiles.map(({ name }) => name);
  const tried = question.profile ? [question.profile] : all;
  const questions = tried.map((profile) => ({ subject, anyOf: [permission], target, profile }));
  const loaded = select(useData(UnderEachProfile, { questions }), ({ canEach }) => tried.filter((_, i) => canEach?.[i]));
  return (
    <Await loaded={loaded}>
      {(allowing) => (
        <Decision
          question={{ ...question, profile: question.profile ?? allowing[0] ?? likelyProfile ?? undefined }}
          profiles={question.profile ? tried : allowing.length < all.length ? allowing : []}
        />
      )}
    </Await>
  );
}

/** `profiles` are those to name, which is none if it makes no difference. */
function Decision({ question, profiles }: { question: Question; profiles: string[] }) {
  const { permissionLabel, profileLabel, verb } = useCatalogue();
  const loaded = useExplanation(question);
  const name = useNames([question.subject, question.target]);
  const start = verb(question.permission);
  const target = <b>{midSentence(question.target, name)}</b>;
  const isItsObject = start && typeOf(question.target) === typeIn(question.permission);
  const preposition = question.target === site ? "on" : typeOf(question.target) === "organization" ? "in" : "for";
  const action = isItsObject ? inSentence(start) : `${inSentence(permissionLabel(question.permission))} ${preposition}`;
  const subject = <b>{name(question.subject)}</b>;
  return (
    <Await loaded={loaded}>
      {(explanation) => (
        <>
          {explanation.dependsOnRequest ? (
            <Verdict answer="partly">
              <strong>It depends on the request.</strong> {subject} can {action} {target}
              {question.profile && `, as ${profileLabel(question.profile)}`}, but not with every request.
            </Verdict>
          ) : (
            <Verdict answer={explanation.allowed ? "yes" : "no"}>
              <strong>{explanation.allowed ? "Yes" : "No"}</strong>
              {profiles.length > 0 && `, ${explanation.allowed ? "" : "not "}as ${listOf(profiles.map(profileLabel))}`}. {subject}{" "}
              {explanation.allowed ? "can" : "cannot"} {action} {target}.
            </Verdict>
          )}
          <Explanation explanation={explanation} />
        </>
      )}
    </Await>
  );
}
