import { useViewer } from "../data/canis";
import { useCatalogue } from "../data/catalogue";
import { useNames } from "../data/names";
import { kindOf } from "../data/objects";
import { Opens } from "../ui/dialog";
import { Card } from "../ui/page";
import { humanize, typeOf } from "../words";
import { AttributeForm, choiceLabel, type Attribute } from "./attribute-form";
import { instantLabel } from "./instants";

const namesObjects = ({ kind }: Attribute) => kind === "ref" || kind === "set";

interface Props {
  id: string;
  stored: { name: string; values: string[] }[];
  /** What the viewer holds on the object. It matters only for the app's own types. */
  permissions?: string[];
}

/** The attributes that Canis keeps for an object, and that conditions read. */
export function Attributes({ id, stored, permissions = [] }: Props) {
  const kind = kindOf(typeOf(id));
  const declared = useCatalogue().typeNamed(typeOf(id))?.attributes ?? [];
  const attributes = stored.flatMap(({ name, values }) => declared.filter((other) => other.name === name).map((found) => ({ ...found, values })));
  const name = useNames(attributes.filter(namesObjects).flatMap(({ values }) => values));
  const maySet = useViewer().permissions.site.includes(`${kind}.update`) || (kind === "resource" && permissions.includes("grant.escalate"));
  if (attributes.length === 0) return null;
  const shown = (attribute: Attribute) => {
    const [value] = attribute.values;
    if (value === undefined) return <span className="muted">Not set</span>;
    if (namesObjects(attribute)) return attribute.values.map(name).join(", ");
    if (attribute.kind === "bool") return value === "true" ? "Yes" : "No";
    if (attribute.kind === "time") {
      return (
        <time dateTime={value} title={value}>
          {instantLabel(value)}
        </time>
      );
    }
    return attribute.oneOf ? choiceLabel(value, attribute.oneOf) : value;
  };
  return (
    <Card
      title="Details"
      about="Access can depend on these."
      actions={
        maySet && (
          <Opens label="Change details">
            <AttributeForm id={id} attributes={attributes} />
          </Opens>
        )
      }
    >
      <dl className="permission-list">
        {attributes.map((attribute) => (
          <div key={attribute.name}>
            <dt>{humanize(attribute.name)}</dt>
            <dd>{shown(attribute)}</dd>
          </div>
        ))}
      </dl>
    </Card>
  );
}
