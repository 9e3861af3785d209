import { select, useData } from "../data/api";
import { graphql } from "../generated";
import type { RoleOptionsQueryVariables } from "../generated/graphql";
import { conditionOf, permissionOf } from "../words";

const RoleOptions = graphql(`
  query RoleOptions($organization: ID, $profile: String, $scope: String) {
    roleOptions(organization: $organization, profile: $profile, scope: $scope) { form: permission mayGive mayRemove reason }
  }
`);

/** One form of a permission, such as "job.read" or "job.read if assigned". */
export interface Option {
  form: string;
  mayGive: boolean;
  mayRemove: boolean;
  reason: string | null;
}

/** A role may hold "P if C" wherever it may hold P, though the server does not offer it. It gets the rights of P. */
function withHeld(offered: Option[], held: string[]): Option[] {
  const unlisted = held.filter((form) => !offered.some((option) => option.form === form));
  const added = unlisted.flatMap((form) => {
    const plain = offered.find((option) => option.form === permissionOf(form));
    return plain ? [{ ...plain, form }] : [];
  });
  return [...offered, ...added];
}

/** The forms to show for a role that holds some already. */
export function useRoleOptions(role: RoleOptionsQueryVariables, held: string[]) {
  return select(useData(RoleOptions, role), ({ roleOptions }) => roleOptions && withHeld(roleOptions, held));
}

/** "All" and "only those…" replace each other. Two conditions add up. */
export const excludes = (form: string, other: string) =>
  permissionOf(form) === permissionOf(other) && Boolean(conditionOf(form)) !== Boolean(conditionOf(other));
