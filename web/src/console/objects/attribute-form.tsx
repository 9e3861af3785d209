import { Button } from "react-aria-components";
import { useSend } from "../data/api";
import type { ObjectType } from "../data/catalogue";
import { useDraft } from "../data/drafts";
import { useNames } from "../data/names";
import { graphql } from "../generated";
import { FormDialog } from "../ui/dialog";
import { SelectField, TextField } from "../ui/fields";
import { Picker } from "../ui/picker";
import { Caution } from "../ui/states";
import { distinct, humanize } from "../words";
import { instantOf, latestLocalTime, localTimeOf, viewersZone } from "./instants";

const SetAttributes = graphql(`
  mutation SetAttributes($id: ID!, $attributes: [AttributeInput!]!) { setAttributes(id: $id, attributes: $attributes) { changed } }
`);

/** A declared attribute, with the values that are stored. */
export type Attribute = ObjectType["attributes"][number] & { values: string[] };

/** A stored value may date from before the policy's list. */
export const choiceLabel = (value: string, oneOf: string[]) => (oneOf.includes(value) ? value : `${value} (no longer a choice)`);

const storedInField = ({ kind, values }: Attribute) => (kind === "time" ? values.map(localTimeOf) : values);

export function AttributeForm({ id, attributes }: { id: string; attributes: Attribute[] }) {
  const send = useSend();
  // Only what differs is sent. That keeps what somebody else saves meanwhile, and what a field cannot show, such as microseconds.
  const [edits, setEdits] = useDraft<{ name: string; values: string[] }[]>("attributes", []);
  const edit = (attribute: Attribute, values: string[]) => {
    const others = edits.filter(({ name }) => name !== attribute.name);
    const isAsStored = JSON.stringify(values) === JSON.stringify(storedInField(attribute));
    setEdits(isAsStored ? others : [...others, { name: attribute.name, values }]);
  };
  const isTime = (name: string) => attributes.some((attribute) => attribute.name === name && attribute.kind === "time");
  const save = () => send(SetAttributes, { id, attributes: edits.map(({ name, values }) => ({ name, values: isTime(name) ? values.map(instantOf) : values })) });
  return (
    <FormDialog title="Change details" action="Save" ready={edits.length > 0} done="Details saved" onSubmit={save}>
      {attributes.map((attribute) => (
        <Field
          key={attribute.name}
          attribute={attribute}
          values={edits.find(({ name }) => name === attribute.name)?.values ?? storedInField(attribute)}
          onChange={(values) => edit(attribute, values)}
        />
      ))}
      <Caution>Changing these can change who has access.</Caution>
    </FormDialog>
  );
}

function Field({ attribute, values, onChange }: { attribute: Attribute; values: string[]; onChange: (values: string[]) => void }) {
  const { kind, types, oneOf } = attribute;
  const name = useNames(kind === "set" ? values : []);
  const one = { label: humanize(attribute.name), value: values[0] ?? "", onChange: (value = "") => onChange(value === "" ? [] : [value]) };
  if (oneOf) {
    return (
      <SelectField {...one}>
        <option value="">Not set</option>
        {distinct([...oneOf, ...attribute.values]).map((value) => (
          <option key={value} value={value}>
            {choiceLabel(value, oneOf)}
          </option>
        ))}
      </SelectField>
    );
  }
  if (kind === "string") return <TextField {...one} />;
  // As text, since a number field would round one of 64 bits.
  if (kind === "int") return <TextField {...one} pattern="-?[0-9]+" title="A whole number" />;
  if (kind === "time") return <TextField {...one} type="datetime-local" step={1} max={latestLocalTime} hint={`In your time zone, ${viewersZone()}.`} />;
  if (kind === "ref") return <Picker {...one} types={types} value={values[0]} />;
  if (kind === "bool") {
    return (
      <SelectField {...one}>
        <option value="">Not set</option>
        <option value="true">Yes</option>
        <option value="false">No</option>
      </SelectField>
    );
  }
  return (
    <div className="field">
      <Picker key={values.length} label={one.label} placeholder="Add…" types={types} onChange={(ref) => ref && onChange(distinct([...values, ref]))} />
      <div className="actions">
        {values.map((ref) => (
          <Button key={ref} aria-label={`Remove ${name(ref)}`} onPress={() => onChange(values.filter((other) => other !== ref))}>
            {name(ref)} ×
          </Button>
        ))}
      </div>
    </div>
  );
}
