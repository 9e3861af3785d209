import { Lock } from "lucide-react";
import { Fragment, useId } from "react";
import { useCatalogue } from "../data/catalogue";
import { Empty } from "../ui/states";
import { capitalize, conditionOf, humanize, permissionOf } from "../words";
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

const usual = ["read", "create", "update", "delete"];

function noteOn({ reason, mayRemove }: Option) {
  if (!reason) return undefined;
  return mayRemove
    ? `You can take this permission away, but not give it: ${reason}.`
    : `You cannot give or take away this permission: ${reason}.`;
}

/**
 * Types by operations. Those that only some types have share the last column, so that the grid stays narrow.
 * An operation with a condition gets a line of its own, with a box for each form.
 */
export function PermissionGrid({ options, chosen, stored, onToggle }: Props) {
  const { types, permissionLabel, formLabel, extentLabel } = useCatalogue();
  const id = useId();
  const formsOf = (type: string, operation: string) => options.filter(({ form }) => permissionOf(form) === `${type}.${operation}`);
  const rows = types
    .map((type) => {
      const offered = type.operations.filter((operation) => formsOf(type.name, operation).length > 0);
      const conditional = offered.filter((operation) => formsOf(type.name, operation).some(({ form }) => conditionOf(form)));
      return { ...type, conditional, plain: offered.filter((operation) => !conditional.includes(operation)) };
    })
    .filter(({ plain, conditional }) => plain.length + conditional.length > 0);
  const plain = rows.flatMap((row) => row.plain);
  const columns = usual.filter((operation) => plain.includes(operation));
  // The lines need a column even where no box does.
  const hasOthers = columns.length === 0 || plain.some((operation) => !usual.includes(operation));
  const notes = [...new Set(options.flatMap((option) => noteOn(option) ?? []))];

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
  const box = (option: Option, text: string, name: string) => {
    const note = noteOn(option);
    return (
      <label key={option.form} className="check" title={option.reason ? capitalize(option.reason) : option.form}>
        <input
          type="checkbox"
          aria-label={name}
          aria-describedby={note && `${id}${notes.indexOf(note)}`}
          checked={chosen.includes(option.form)}
          disabled={!mayToggle(option)}
          onChange={(event) => toggle(option.form, event.target.checked)}
        />
        <span className="operation">{text}</span>
        {note && lock(note)}
      </label>
    );
  };
  const plainBox = (type: string, operation: string) =>
    formsOf(type, operation).map((option) => box(option, humanize(operation), permissionLabel(option.form)));
  const line = (type: string, operation: string) => (
    <div key={operation} className="forms" role="group" aria-label={permissionLabel(`${type}.${operation}`)}>
      <span>{humanize(operation)}:</span>
      <div>
        {formsOf(type, operation).map((option) =>
          conditionOf(option.form)
            ? box(option, extentLabel(option.form), formLabel(option.form))
            : box(option, "all", `${permissionLabel(option.form)}, all`),
        )}
      </div>
    </div>
  );

  if (rows.length === 0) return <Empty>A role of this profile can hold nothing there.</Empty>;
  return (
    <>
      <table className="grid" aria-label="Permissions">
        <thead>
          <tr>
            <th scope="col">Type</th>
            {columns.map((operation) => (
              <th key={operation} scope="col" className="usual">
                {humanize(operation)}
              </th>
            ))}
            {hasOthers && <th scope="col">{columns.length > 0 ? "Other" : "Operations"}</th>}
          </tr>
        </thead>
        <tbody>
          {rows.map((type) => {
            const hasBoth = type.plain.length > 0 && type.conditional.length > 0;
            const heading = (
              <th scope="row" rowSpan={hasBoth ? 2 : undefined}>
                {type.label}
                {type.description && <small>{type.description}</small>}
              </th>
            );
            return (
              <Fragment key={type.name}>
                {type.conditional.length > 0 && (
                  <tr>
                    {heading}
                    <td className="lines" colSpan={columns.length + Number(hasOthers)}>
                      {type.conditional.map((operation) => line(type.name, operation))}
                    </td>
                  </tr>
                )}
                {type.plain.length > 0 && (
                  <tr className={hasBoth ? "continued" : undefined}>
                    {!hasBoth && heading}
                    {columns.map((operation) => (
                      <td key={operation} className="usual">
                        {type.plain.includes(operation) && plainBox(type.name, operation)}
                      </td>
                    ))}
                    {hasOthers && (
                      <td className="others">
                        {type.plain.filter((operation) => !usual.includes(operation)).map((operation) => plainBox(type.name, operation))}
                      </td>
                    )}
                  </tr>
                )}
              </Fragment>
            );
          })}
        </tbody>
      </table>
      {notes.map((note, i) => (
        <p key={note} id={`${id}${i}`} className="reason">
          {lock(note)}
          {note}
        </p>
      ))}
    </>
  );
}
