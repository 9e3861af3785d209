import { Lock } from "lucide-react";
import { useId } from "react";
import { select, useData } from "../data/api";
import { useCatalogue } from "../data/catalogue";
import { graphql } from "../generated";
import type { RoleOptionsQuery, RoleOptionsQueryVariables } from "../generated/graphql";
import { Empty } from "../ui/states";
import { capitalize, humanize } from "../words";

const RoleOptions = graphql(`
  query RoleOptions($organization: ID, $profile: String, $scope: String) {
    roleOptions(organization: $organization, profile: $profile, scope: $scope) { permission mayGive reason }
  }
`);

export const useRoleOptions = (role: RoleOptionsQueryVariables) => select(useData(RoleOptions, role), (data) => data.roleOptions);

interface Props {
  options: NonNullable<RoleOptionsQuery["roleOptions"]>;
  chosen: string[];
  onToggle: (permission: string, on: boolean) => void;
}

const usual = ["read", "create", "update", "delete"];

/** Types by operations. Those that only some types have share the last column, so that the grid stays narrow. */
export function PermissionGrid({ options, chosen, onToggle }: Props) {
  const { types, permissionLabel } = useCatalogue();
  const id = useId();
  const optionFor = (type: string, operation: string) => options.find(({ permission }) => permission === `${type}.${operation}`);
  const rows = types
    .map((type) => ({ ...type, operations: type.operations.filter((operation) => optionFor(type.name, operation)) }))
    .filter(({ operations }) => operations.length > 0);
  const offered = rows.flatMap(({ operations }) => operations);
  const columns = usual.filter((operation) => offered.includes(operation));
  const hasOthers = offered.some((operation) => !usual.includes(operation));
  const reasons = [...new Set(options.flatMap(({ reason }) => reason ?? []))];

  const box = (type: string, operation: string) => {
    const option = optionFor(type, operation);
    if (!option) return null;
    const { permission, mayGive, reason } = option;
    return (
      <label key={operation} className="check" title={reason ? capitalize(reason) : permission}>
        <input
          type="checkbox"
          aria-label={permissionLabel(permission)}
          aria-describedby={reason ? `${id}${reasons.indexOf(reason)}` : undefined}
          checked={chosen.includes(permission)}
          disabled={!mayGive}
          onChange={(event) => onToggle(permission, event.target.checked)}
        />
        <span className="operation">{humanize(operation)}</span>
        {reason && (
          <span className="lock">
            <Lock />
            {reasons.length > 1 && reasons.indexOf(reason) + 1}
          </span>
        )}
      </label>
    );
  };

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
            {hasOthers && <th scope="col">Other</th>}
          </tr>
        </thead>
        <tbody>
          {rows.map((type) => (
            <tr key={type.name}>
              <th scope="row">
                {type.label}
                {type.description && <small>{type.description}</small>}
              </th>
              {columns.map((operation) => (
                <td key={operation} className="usual">
                  {box(type.name, operation)}
                </td>
              ))}
              {hasOthers && (
                <td className="others">
                  {type.operations.filter((operation) => !usual.includes(operation)).map((operation) => box(type.name, operation))}
                </td>
              )}
            </tr>
          ))}
        </tbody>
      </table>
      {reasons.map((reason, i) => (
        <p key={reason} id={`${id}${i}`} className="reason">
          <span className="lock">
            <Lock />
            {reasons.length > 1 && i + 1}
          </span>
          You cannot give or take away this permission: {reason}.
        </p>
      ))}
    </>
  );
}
