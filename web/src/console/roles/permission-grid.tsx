import { Lock } from "lucide-react";
import { useId } from "react";
import { useCatalogue } from "../data/catalogue";
import { usePlainWords } from "../data/names";
import { DangerMark } from "../preview/clauses";
import { Empty } from "../ui/states";
import { conditionOf, distinct, groupBy, permissionOf } from "../words";
import { Advice } from "./advice";
import { AppPermissions, type Box } from "./app-permissions";
import { excludes, type Option } from "./role-options";

/** The forms that one click puts in a role, and those that it takes out. */
export interface Toggle {
  on: string[];
  off: string[];
}

interface Props {
  options: Option[];
  chosen: string[];
  /** What the role holds on the server. To take one of these out is another right than to put one in. */
  stored: string[];
  onToggle: (toggle: Toggle) => void;
}

function noteOn({ reason, mayRemove }: Option) {
  if (!reason) return undefined;
  return mayRemove
    ? `You can take this permission away, but not give it: ${reason}.`
    : `You cannot give or take away this permission: ${reason}.`;
}

/** The app's permissions as a table, and below it those for managing access, each with its sentence. */
export function PermissionGrid({ options, chosen, stored, onToggle }: Props) {
  const { types, permission, formLabel, extentLabel, readsRequest } = useCatalogue();
  const id = useId();
  const notes = distinct(options.flatMap((option) => noteOn(option) ?? []));
  const inPlainWords = usePlainWords(notes);

  const mayToggle = (option: Option) => (stored.includes(option.form) ? option.mayRemove : option.mayGive);
  const toggle = (form: string, on: boolean) => {
    const replaced = options.filter((other) => excludes(form, other.form) && mayToggle(other)).map((other) => other.form);
    onToggle(on ? { on: [form], off: replaced } : { on: [], off: [form] });
  };
  const lock = (note: string) => (
    <span className="lock">
      <Lock />
      {notes.length > 1 && notes.indexOf(note) + 1}
    </span>
  );
  const box: Box = (option, text, name = formLabel(option.form)) => {
    const note = noteOn(option);
    return (
      <label key={option.form} className="check">
        <input
          type="checkbox"
          aria-label={name}
          aria-describedby={[note && `${id}${notes.indexOf(note)}`, `${id}${permissionOf(option.form)}`].filter(Boolean).join(" ")}
          checked={chosen.includes(option.form)}
          disabled={!mayToggle(option)}
          onChange={(event) => toggle(option.form, event.target.checked)}
        />
        <span className="operation">{text}</span>
        {note && lock(note)}
      </label>
    );
  };
  const describe = (name: string) => {
    const { description, dangerous } = permission(name);
    return (
      <small id={`${id}${name}`}>
        {description} {dangerous && <DangerMark />}
      </small>
    );
  };

  const isBuiltIn = ({ form }: Option) => permission(permissionOf(form)).builtIn;
  const order = types.flatMap((type) => type.operations.map((operation) => `${type.name}.${operation}`));
  const builtIn = order.flatMap((name) => options.filter((option) => isBuiltIn(option) && permissionOf(option.form) === name));
  if (options.length === 0) return <Empty>A role of this profile can do nothing there.</Empty>;
  return (
    <>
      <AppPermissions options={options.filter((option) => !isBuiltIn(option))} box={box} describe={describe} />
      {builtIn.length > 0 && (
        <fieldset className="managing">
          <legend>Managing access</legend>
          {groupBy(builtIn, ({ form }) => permissionOf(form)).map(([first, ...others]) => (
            <div key={first.form}>
              {box(first, formLabel(first.form))}
              {describe(permissionOf(first.form))}
              {others.length > 0 && <div className="narrower">{others.map((option) => box(option, extentLabel(option.form)))}</div>}
            </div>
          ))}
        </fieldset>
      )}
      {options.some(({ form }) => readsRequest(conditionOf(form))) && (
        <p className="reason">What depends on the request is decided each time that somebody tries, such as by how they signed in.</p>
      )}
      {notes.map((note, i) => (
        <p key={note} id={`${id}${i}`} className="reason">
          {lock(note)}
          {inPlainWords(note)}
        </p>
      ))}
      <Advice options={options} chosen={chosen} onAdd={(form) => toggle(form, true)} />
    </>
  );
}
