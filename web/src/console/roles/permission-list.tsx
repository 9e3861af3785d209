import { useCatalogue } from "../data/catalogue";
import { Tags } from "../ui/page";
import { Empty } from "../ui/states";
import { humanize } from "../words";

export function PermissionList({ permissions }: { permissions: string[] }) {
  const { types } = useCatalogue();
  if (permissions.length === 0) return <Empty>No permissions.</Empty>;
  return (
    <dl className="permission-list">
      {types.map((type) => {
        const held = type.operations.filter((operation) => permissions.includes(`${type.name}.${operation}`));
        return (
          held.length > 0 && (
            <div key={type.name}>
              <dt>{type.label}</dt>
              <dd>
                <Tags>{held.map(humanize)}</Tags>
              </dd>
            </div>
          )
        );
      })}
    </dl>
  );
}
