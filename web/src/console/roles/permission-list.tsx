import { useCatalogue } from "../data/catalogue";
import { Tags } from "../ui/page";
import { Empty } from "../ui/states";
import { conditionOf, humanize, permissionOf } from "../words";

export function PermissionList({ permissions }: { permissions: string[] }) {
  const { types, extentLabel } = useCatalogue();
  const tagsFor = (type: string, operation: string) =>
    permissions
      .filter((form) => permissionOf(form) === `${type}.${operation}`)
      .map((form) => (conditionOf(form) ? `${humanize(operation)}: ${extentLabel(form)}` : humanize(operation)));
  if (permissions.length === 0) return <Empty>No permissions.</Empty>;
  return (
    <dl className="permission-list">
      {types.map((type) => {
        const tags = type.operations.flatMap((operation) => tagsFor(type.name, operation));
        return (
          tags.length > 0 && (
            <div key={type.name}>
              <dt>{type.label}</dt>
              <dd>
                <Tags>{tags}</Tags>
              </dd>
            </div>
          )
        );
      })}
    </dl>
  );
}
