import type { Viewer } from "@canis-graphql/client";
import { Boxes, Building2, CircleHelp, History, House, KeyRound, Shield, User, Users, type LucideIcon } from "lucide-react";
import type { ComponentType } from "react";
import { Overview } from "../account/overview";
import { Tokens } from "../account/tokens";
import { AuditLog } from "../audit/audit-log";
import type { Scope } from "../data/scope";
import { Objects } from "../objects/objects";
import { Organizations } from "../organizations/organizations";
import { Invitations } from "../people/invitations";
import { People } from "../people/people";
import { Person } from "../people/person";
import { NewRole } from "../roles/new-role";
import { Role } from "../roles/role";
import { Roles } from "../roles/roles";
import type { Page } from "../route";
import { Team } from "../teams/team";
import { Teams } from "../teams/teams";
import { Why } from "../why/why";
import { site } from "../words";

type Rule = (scope: Scope, viewer: Viewer) => boolean;

export interface Section {
  label: string;
  icon: LucideIcon;
  open: Rule;
  /** The navigation leads to the first. */
  views: Partial<Record<Page, ComponentType>>;
}

const always: Rule = () => true;

const here =
  (permission: string): Rule =>
  (scope) =>
    scope.permissions.includes(permission);

/** For lists that the server filters: the permission may be held on only one team or object. */
const anywhere =
  (...permissions: string[]): Rule =>
  (_, viewer) =>
    permissions.some((permission) => viewer.permissions.anywhere.includes(permission));

export const sections: Section[] = [
  { label: "Overview", icon: House, open: always, views: { "": Overview } },
  {
    label: "Organizations",
    icon: Building2,
    open: (scope) => scope.id === site && scope.permissions.includes("organization.read"),
    views: { organizations: Organizations },
  },
  { label: "Roles", icon: Shield, open: here("role.read"), views: { roles: Roles, role: Role, "new-role": NewRole } },
  { label: "People", icon: User, open: here("user.read"), views: { people: People, person: Person, invitations: Invitations } },
  { label: "Teams", icon: Users, open: anywhere("team.read"), views: { teams: Teams, team: Team } },
  { label: "Records", icon: Boxes, open: anywhere("grant.read", "resource.read"), views: { objects: Objects } },
  { label: "Why", icon: CircleHelp, open: anywhere("grant.read"), views: { why: Why } },
  { label: "Audit log", icon: History, open: anywhere("audit.read"), views: { audit: AuditLog } },
  { label: "API tokens", icon: KeyRound, open: (_, viewer) => !viewer.viewingAs, views: { tokens: Tokens } },
];
