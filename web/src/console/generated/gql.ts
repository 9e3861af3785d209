/* eslint-disable */
import * as types from './graphql';
import type { TypedDocumentNode as DocumentNode } from '@graphql-typed-document-node/core';

/**
 * Map of all GraphQL operations in the project.
 *
 * This map has several performance disadvantages:
 * 1. It is not tree-shakeable, so it will include all operations in the project.
 * 2. It is not minifiable, so the string of a GraphQL query will be multiple times inside the bundle.
 * 3. It does not support dead code elimination, so it will add unused operations.
 *
 * Therefore it is highly recommended to use the babel or swc plugin for production.
 * Learn more about it here: https://the-guild.dev/graphql/codegen/plugins/presets/preset-client#reducing-bundle-size
 */
type Documents = {
    "\n  mutation CreateToken($name: String!, $expires: Time, $permissions: [String!], $organization: ID, $profile: String) {\n    createToken(name: $name, expires: $expires, permissions: $permissions, organization: $organization, profile: $profile) { secret warnings }\n  }\n": typeof types.CreateTokenDocument,
    "\n  query SiteProgress {\n    organizations(first: 1) { nodes { id } }\n    users(first: 2) { nodes { id } }\n  }\n": typeof types.SiteProgressDocument,
    "\n  query OrganizationProgress($id: ID!) {\n    organization(id: $id) {\n      roles(first: 1) { nodes { id } }\n      resources(first: 1) { nodes { id } }\n      members(first: 2) { nodes { userId } }\n      invitations(first: 1) { nodes { id } }\n    }\n  }\n": typeof types.OrganizationProgressDocument,
    "\n  query Welcome {\n    viewer {\n      user { name email }\n      invitations { ...Received }\n    }\n  }\n": typeof types.WelcomeDocument,
    "\n  fragment Received on ReceivedInvitation { id target organizationName inviterName roleLabels expires lapses }\n": typeof types.ReceivedFragmentDoc,
    "\n  mutation Accept($id: ID!) { acceptInvitation(id: $id) { changed } }\n": typeof types.AcceptDocument,
    "\n  mutation Decline($id: ID!) { declineInvitation(id: $id) { changed } }\n": typeof types.DeclineDocument,
    "\n  fragment ListedToken on Token { id name created expires lastUsed signIn madeWith disabled current permissions organization profile }\n": typeof types.ListedTokenFragmentDoc,
    "\n  mutation RevokeToken($id: ID!) { revokeToken(id: $id) { changed } }\n": typeof types.RevokeTokenDocument,
    "\n  query Tokens {\n    viewer { mayCreateToken tokens { ...ListedToken } }\n  }\n": typeof types.TokensDocument,
    "\n  query NamesToday($ids: [ID!]!) { nodes(ids: $ids) { ...Named } }\n": typeof types.NamesTodayDocument,
    "\n  query Log($organization: ID, $actor: ID, $object: ID, $role: String, $since: Time, $until: Time, $first: Int!, $after: String) {\n    auditLog(organization: $organization, actor: $actor, object: $object, role: $role, since: $since, until: $until, first: $first, after: $after) {\n      nodes { ...Logged }\n      totalCount\n      pageInfo { ...More }\n    }\n  }\n": typeof types.LogDocument,
    "\n  fragment Logged on AuditEntry { id at actor profile tokenId tokenName action object subject before after inviter names { ref name } }\n": typeof types.LoggedFragmentDoc,
    "\n  query Catalogue {\n    catalogue {\n      types { name label plural description parents operations builtIn inTree managed attributes { name kind types oneOf } }\n      permissions { name label description dangerous builtIn }\n      profiles { name label description scope permissions }\n      conditions { name type label request }\n    }\n  }\n": typeof types.CatalogueDocument,
    "\n  fragment Named on Node {\n    __typename\n    id\n    ... on Organization { name }\n    ... on Team { name }\n    ... on User { name }\n    ... on Resource { name }\n    ... on Role { roleName: name label }\n  }\n": typeof types.NamedFragmentDoc,
    "\n  query Names($ids: [ID!]!, $scope: ID!, $organization: ID, $members: Boolean!, $logged: Boolean!) {\n    nodes(ids: $ids) { ...Named }\n    organization(id: $scope) @include(if: $members) {\n      members(among: $ids, first: 1000) { nodes { userId name email } }\n    }\n    loggedNames(ids: $ids, organization: $organization) @include(if: $logged) { ref name }\n  }\n": typeof types.NamesDocument,
    "\n  query Everywhere($type: String!, $organization: ID, $search: String, $first: Int!, $after: String, $organizations: Boolean!, $teams: Boolean!, $users: Boolean!, $resources: Boolean!) {\n    organizations(search: $search, first: $first, after: $after) @include(if: $organizations) { nodes { id name } totalCount pageInfo { ...More } }\n    teams(search: $search, first: $first, after: $after) @include(if: $teams) { nodes { id name } totalCount pageInfo { ...More } }\n    users(search: $search, first: $first, after: $after) @include(if: $users) { nodes { id name email } totalCount pageInfo { ...More } }\n    resources(type: $type, inOrganization: $organization, search: $search, first: $first, after: $after) @include(if: $resources) {\n      nodes { id name parent { ...Named } } totalCount pageInfo { ...More }\n    }\n  }\n": typeof types.EverywhereDocument,
    "\n  query Below($parent: ID!, $type: String!, $search: String, $email: String, $first: Int!, $after: String, $organizations: Boolean!, $teams: Boolean!, $users: Boolean!, $resources: Boolean!) {\n    node(id: $parent) {\n      __typename\n      ... on Organization {\n        organizations(search: $search, first: $first, after: $after) @include(if: $organizations) { nodes { id name } totalCount pageInfo { ...More } }\n        teams(search: $search, first: $first, after: $after) @include(if: $teams) { nodes { id name } totalCount pageInfo { ...More } }\n        members(search: $search, email: $email, first: $first, after: $after) @include(if: $users) { nodes { id: userId name email } totalCount pageInfo { ...More } }\n        resources(type: $type, search: $search, first: $first, after: $after) @include(if: $resources) { ...Resources }\n      }\n      ... on Team { resources(type: $type, search: $search, first: $first, after: $after) @include(if: $resources) { ...Resources } }\n      ... on User { resources(type: $type, search: $search, first: $first, after: $after) @include(if: $resources) { ...Resources } }\n      ... on Resource { resources(type: $type, search: $search, first: $first, after: $after) @include(if: $resources) { ...Resources } }\n    }\n  }\n  fragment Resources on ResourceConnection { nodes { id name } totalCount pageInfo { ...More } }\n": typeof types.BelowDocument,
    "\n  query GrantRights($target: ID!) {\n    viewer {\n      read: can(anyOf: [\"grant.read\"], target: $target)\n      give: can(anyOf: [\"grant.create\"], target: $target)\n      take: can(anyOf: [\"grant.delete\"], target: $target)\n      escalate: can(anyOf: [\"grant.escalate\"], target: $target)\n    }\n  }\n": typeof types.GrantRightsDocument,
    "\n  mutation ChangeGrants($grant: [GrantInput!], $revoke: [GrantInput!]) { applyBatch(input: { grant: $grant, revoke: $revoke }) { changed } }\n": typeof types.ChangeGrantsDocument,
    "\n  fragment Held on GrantConnection {\n    totalCount\n    nodes { roleKey permission expires expired role { name label } object { ... on Team { name } } }\n  }\n": typeof types.HeldFragmentDoc,
    "\n  query Holders($target: ID!, $role: String!) {\n    grants(target: $target, role: $role, first: 1000) {\n      nodes { subject expired managed holder { ...Named } member { name } }\n      pageInfo { hasNextPage }\n    }\n  }\n": typeof types.HoldersDocument,
    "\n  mutation SetHolders($role: String!, $target: ID!, $subjects: [ID!]!, $expected: [ID!]!) {\n    setHolders(role: $role, target: $target, subjects: $subjects, expected: $expected) { changed }\n  }\n": typeof types.SetHoldersDocument,
    "\n  query RolesFor($target: ID!, $below: Boolean!) { rolesFor(target: $target, below: $below) { ...RoleFacts } }\n": typeof types.RolesForDocument,
    "\n  fragment GrantRow on Grant {\n    id subject target roleKey permission expires expired lacksMembership managed appRole\n    role { ...RoleFacts }\n    holder { ...Named }\n    member { name email }\n    object { ...Named }\n    viewerAccess { permissions }\n  }\n  fragment GrantPage on GrantConnection { nodes { ...GrantRow } totalCount pageInfo { ...More } }\n": typeof types.GrantRowFragmentDoc,
    "\n  query GrantsOn($on: ID!, $role: String, $first: Int!, $after: String) {\n    grants(target: $on, role: $role, first: $first, after: $after) { ...GrantPage }\n  }\n": typeof types.GrantsOnDocument,
    "\n  query GrantsAbove($above: ID!, $first: Int!, $after: String) {\n    inheritedGrants(target: $above, first: $first, after: $after) { ...GrantPage }\n  }\n": typeof types.GrantsAboveDocument,
    "\n  query GrantsWithin($within: ID!, $role: String, $first: Int!, $after: String) {\n    organization(id: $within) { grants(role: $role, first: $first, after: $after) { ...GrantPage } }\n  }\n": typeof types.GrantsWithinDocument,
    "\n  query Memberships($into: ID!, $first: Int!, $after: String) {\n    team(id: $into) { memberships(first: $first, after: $after) { ...GrantPage } }\n  }\n": typeof types.MembershipsDocument,
    "\n  query GrantsTo($to: ID!, $first: Int!, $after: String) {\n    node(id: $to) {\n      ... on Team { holdings(first: $first, after: $after) { ...GrantPage } }\n      ... on User { holdings(first: $first, after: $after) { ...GrantPage } }\n    }\n  }\n": typeof types.GrantsToDocument,
    "\n  query GrantsToMember($to: ID!, $within: ID!, $first: Int!, $after: String) {\n    organization(id: $within) { members(among: [$to]) { nodes { holdings(first: $first, after: $after) { ...GrantPage } } } }\n  }\n": typeof types.GrantsToMemberDocument,
    "\n  query WhoMay($permission: String!, $target: ID!, $first: Int!, $after: String) {\n    subjects(anyOf: [$permission], target: $target, first: $first, after: $after) {\n      everyone missingRequest onlyBelow nodes { id } totalCount pageInfo { ...More }\n    }\n  }\n": typeof types.WhoMayDocument,
    "\n  mutation SetAttributes($id: ID!, $attributes: [AttributeInput!]!) { setAttributes(id: $id, attributes: $attributes) { changed } }\n": typeof types.SetAttributesDocument,
    "mutation RenameOrganization($id: ID!, $name: String) { updateOrganization(id: $id, name: $name) { id } }": typeof types.RenameOrganizationDocument,
    "mutation RenameTeam($id: ID!, $name: String) { updateTeam(id: $id, name: $name) { id } }": typeof types.RenameTeamDocument,
    "mutation RenameUser($id: ID!, $name: String) { updateUser(id: $id, name: $name) { id } }": typeof types.RenameUserDocument,
    "mutation RenameResource($id: ID!, $name: String) { updateResource(id: $id, name: $name) { changed } }": typeof types.RenameResourceDocument,
    "mutation MoveOrganization($id: ID!, $parent: ID) { moveOrganization(id: $id, parent: $parent) { __typename } }": typeof types.MoveOrganizationDocument,
    "mutation MoveTeam($id: ID!, $parent: ID) { moveTeam(id: $id, parent: $parent) { __typename } }": typeof types.MoveTeamDocument,
    "mutation MoveResource($id: ID!, $parent: ID) { moveResource(id: $id, parent: $parent) { __typename } }": typeof types.MoveResourceDocument,
    "mutation DeleteOrganization($id: ID!, $cascade: Boolean!) { deleteOrganization(id: $id, cascade: $cascade) { changed } }": typeof types.DeleteOrganizationDocument,
    "mutation DeleteTeam($id: ID!, $cascade: Boolean!) { deleteTeam(id: $id, cascade: $cascade) { changed } }": typeof types.DeleteTeamDocument,
    "mutation DeleteUser($id: ID!, $cascade: Boolean!) { deleteUser(id: $id, cascade: $cascade) { changed } }": typeof types.DeleteUserDocument,
    "mutation DeleteResource($id: ID!, $cascade: Boolean!) { deleteResource(id: $id, cascade: $cascade) { changed } }": typeof types.DeleteResourceDocument,
    "mutation CreateOrganization($id: ID!, $parent: ID, $name: String) { createOrganization(id: $id, parent: $parent, name: $name) { __typename } }": typeof types.CreateOrganizationDocument,
    "mutation CreateTeam($id: ID!, $parent: ID, $name: String) { createTeam(id: $id, parent: $parent, name: $name) { __typename } }": typeof types.CreateTeamDocument,
    "mutation CreateResource($id: ID!, $parent: ID, $name: String) { createResource(id: $id, parent: $parent, name: $name) { __typename } }": typeof types.CreateResourceDocument,
    "\n  query OneObject($id: ID!) {\n    node(id: $id) {\n      ...Named\n      ... on Organization { above: parent { ...Named } attributes { name values } viewerAccess { permissions } }\n      ... on Team { above: organization { ...Named } attributes { name values } viewerAccess { permissions } }\n      ... on Resource { holder: parent { ...Named } attributes { name values } viewerAccess { permissions } }\n      ... on User { attributes { name values } viewerAccess { permissions } }\n    }\n  }\n": typeof types.OneObjectDocument,
    "\n  mutation CreateTenant($id: ID!, $name: String, $profiles: [String!], $owner: OwnerInput) {\n    createOrganization(id: $id, name: $name, profiles: $profiles, owner: $owner) { id }\n  }\n": typeof types.CreateTenantDocument,
    "\n  query Tenants($search: String, $first: Int!, $after: String) {\n    organizations(search: $search, first: $first, after: $after) { nodes { ...Tenant } totalCount pageInfo { ...More } }\n  }\n  fragment Tenant on Organization { id name parent { id name } profiles { name label } }\n": typeof types.TenantsDocument,
    "\n  mutation SetProfiles($id: ID!, $profiles: [String!]!) { setApplicableProfiles(id: $id, profiles: $profiles) { id } }\n": typeof types.SetProfilesDocument,
    "\n  query AccessReview($organization: ID!) { accessReview(organization: $organization) }\n": typeof types.AccessReviewDocument,
    "\n  mutation CreateSignInLink($user: ID!) { createSignInLink(user: $user) { secret expires } }\n": typeof types.CreateSignInLinkDocument,
    "\n  mutation UpdateAccount($id: ID!, $name: String, $email: String) { updateUser(id: $id, name: $name, email: $email) { id } }\n": typeof types.UpdateAccountDocument,
    "\n  mutation CreatePerson($id: ID!, $name: String, $email: String) { createUser(id: $id, name: $name, email: $email) { id } }\n": typeof types.CreatePersonDocument,
    "\n  query CredentialsOf($user: ID!) {\n    credentials(user: $user) { tokens { ...ListedToken } link { madeBy expires } }\n  }\n": typeof types.CredentialsOfDocument,
    "\n  mutation RevokeSignInLink($user: ID!) { revokeSignInLink(user: $user) { changed } }\n": typeof types.RevokeSignInLinkDocument,
    "\n  mutation EraseUser($id: ID!, $cascade: Boolean!) { eraseUser(id: $id, cascade: $cascade) { changed } }\n": typeof types.EraseUserDocument,
    "\n  query PendingInvitations($id: ID!, $site: Boolean!, $first: Int!, $after: String) {\n    organization(id: $id) @skip(if: $site) {\n      invitations(first: $first, after: $after) { nodes { ...Pending } totalCount pageInfo { ...More } }\n    }\n    invitations(target: $id) @include(if: $site) { ...Pending }\n  }\n  fragment Pending on Invitation { id email target roles inviter expires lapses viewerAccess { permissions } }\n": typeof types.PendingInvitationsDocument,
    "\n  mutation Withdraw($id: ID!) { withdrawInvitation(id: $id) { changed } }\n": typeof types.WithdrawDocument,
    "\n  mutation Invite($input: InviteInput!) { invite(input: $input) { id } }\n": typeof types.InviteDocument,
    "\n  mutation SuspendUser($id: ID!) { suspendUser(id: $id) { changed } }\n": typeof types.SuspendUserDocument,
    "\n  mutation RestoreUser($id: ID!) { restoreUser(id: $id) { changed } }\n": typeof types.RestoreUserDocument,
    "\n  mutation ChangeUserId($id: ID!, $to: ID!) { changeUserId(id: $id, to: $to) { changed } }\n": typeof types.ChangeUserIdDocument,
    "\n  query PeopleList($id: ID!, $site: Boolean!, $search: String, $email: String, $first: Int!, $after: String) {\n    organization(id: $id) @skip(if: $site) {\n      members(search: $search, email: $email, first: $first, after: $after) {\n        nodes { id: userId name email suspended holdings(first: 4) { ...Held } }\n        totalCount\n        pageInfo { ...More }\n      }\n    }\n    users(search: $search, first: $first, after: $after) @include(if: $site) {\n      nodes { id name email suspended holdings(first: 4) { ...Held } }\n      totalCount\n      pageInfo { ...More }\n    }\n  }\n": typeof types.PeopleListDocument,
    "\n  query OnePerson($id: ID!, $scope: ID!, $site: Boolean!, $account: Boolean!) {\n    organization(id: $scope) @skip(if: $site) { members(among: [$id]) { nodes { id: userId name email suspended } } }\n    node(id: $id) @include(if: $account) { __typename ... on User { id name email service suspended attributes { name values } } }\n  }\n": typeof types.OnePersonDocument,
    "\n  mutation RemoveMember($organization: ID!, $user: ID!) { removeMember(organization: $organization, user: $user) { changed } }\n": typeof types.RemoveMemberDocument,
    "\n  mutation StartViewing($user: ID!, $organization: ID!, $reason: String!) {\n    viewAs(user: $user, organization: $organization, reason: $reason) { id }\n  }\n": typeof types.StartViewingDocument,
    "\n  fragment Able on Ability {\n    permission profile common placeCount\n    places { target condition }\n    onlyIf { name }\n    objects { count more example parents parentType }\n  }\n": typeof types.AbleFragmentDoc,
    "\n  query Preview($change: PreviewInput!) {\n    preview(change: $change) {\n      truncated\n      effects { subject gains { ...Able } losses { ...Able } fieldsGained fieldsLost }\n      endDates { subject target role permission before after }\n    }\n  }\n": typeof types.PreviewDocument,
    "\n  query Abilities($subject: ID!, $within: ID!, $permission: String) {\n    abilities(subject: $subject, within: $within, permission: $permission) { ...Able }\n  }\n": typeof types.AbilitiesDocument,
    "\n  mutation CreateRole($input: CreateRoleInput!) { createRole(input: $input) { key } }\n": typeof types.CreateRoleDocument,
    "\n  fragment RoleFacts on Role { id key name label description profile scope permissions builtIn }\n": typeof types.RoleFactsFragmentDoc,
    "\n  query OneRole($key: String!, $ref: ID!) {\n    role(key: $key) { ...RoleFacts }\n    viewer {\n      update: can(anyOf: [\"role.update\"], target: $ref)\n      delete: can(anyOf: [\"role.delete\"], target: $ref)\n      countHolders: can(anyOf: [\"grant.read\"], target: $ref)\n    }\n  }\n": typeof types.OneRoleDocument,
    "\n  query RoleList($id: ID!, $own: Boolean!, $first: Int!, $after: String) {\n    organization(id: $id) @include(if: $own) {\n      roles(first: $first, after: $after) { nodes { ...RoleFacts } totalCount pageInfo { ...More } }\n    }\n    common: roles(first: 1000) @include(if: $own) { nodes { ...RoleFacts } }\n    roles(first: $first, after: $after) @skip(if: $own) { nodes { ...RoleFacts } totalCount pageInfo { ...More } }\n  }\n": typeof types.RoleListDocument,
    "\n  mutation UpdateRole($key: String!, $label: String, $description: String, $permissions: [String!], $expected: [String!]) {\n    updateRole(key: $key, label: $label, description: $description, permissions: $permissions, expected: $expected) { key }\n  }\n": typeof types.UpdateRoleDocument,
    "\n  query RoleOptions($organization: ID, $profile: String, $scope: String) {\n    roleOptions(organization: $organization, profile: $profile, scope: $scope) { form: permission mayGive mayRemove reason }\n  }\n": typeof types.RoleOptionsDocument,
    "\n  query HolderCount($key: String!) { roleHolders(key: $key, first: 1) { totalCount } }\n": typeof types.HolderCountDocument,
    "\n  mutation DeleteRole($key: String!) { deleteRole(key: $key, cascade: true) { changed } }\n": typeof types.DeleteRoleDocument,
    "\n  query HolderCounts($keys: [String!]!, $organization: ID) { holderCounts(keys: $keys, organization: $organization) }\n": typeof types.HolderCountsDocument,
    "\n  mutation UseSignInLink($secret: String!) { useSignInLink(secret: $secret) { token tokenId } }\n": typeof types.UseSignInLinkDocument,
    "\n  mutation EndSession($id: ID!) { revokeToken(id: $id) { changed } }\n": typeof types.EndSessionDocument,
    "\n  mutation StopViewing($id: ID!) { stopViewing(id: $id) { changed } }\n": typeof types.StopViewingDocument,
    "\n  query Account {\n    viewer { user { name email } }\n  }\n": typeof types.AccountDocument,
    "\n  query FirstOrganization {\n    organizations(first: 1) { nodes { id } }\n  }\n": typeof types.FirstOrganizationDocument,
    "\n  query ChosenOrganization($id: ID!) {\n    node(id: $id) {\n      __typename\n      ... on Organization { id name profiles { name } viewerAccess { permissions } }\n    }\n  }\n": typeof types.ChosenOrganizationDocument,
    "\n  query OneTeam($id: ID!) { team(id: $id) { id name viewerAccess { permissions } } }\n": typeof types.OneTeamDocument,
    "\n  query TeamList($id: ID!, $site: Boolean!, $search: String, $first: Int!, $after: String) {\n    organization(id: $id) @skip(if: $site) { teams(search: $search, first: $first, after: $after) { ...TeamPage } }\n    teams(search: $search, first: $first, after: $after) @include(if: $site) { ...TeamPage }\n  }\n  fragment TeamPage on TeamConnection {\n    nodes { id name memberships(first: 1) { totalCount } holdings(first: 4) { ...Held } }\n    totalCount\n    pageInfo { ...More }\n  }\n": typeof types.TeamListDocument,
    "\n  fragment More on PageInfo { hasNextPage endCursor }\n": typeof types.MoreFragmentDoc,
    "\n  query LoggedPeople($search: String!, $organization: ID) { loggedPeople(search: $search, organization: $organization) { id: ref name } }\n": typeof types.LoggedPeopleDocument,
    "\n  query UnderEachProfile($questions: [Question!]!) { canEach(questions: $questions) }\n": typeof types.UnderEachProfileDocument,
    "\n  fragment Link on Step { kind from to on role permission profile expires managed appRole condition met assumed }\n": typeof types.LinkFragmentDoc,
    "\n  query Explain($subject: ID!, $permission: String!, $target: ID!, $profile: String) {\n    withNoRequest: can(subject: $subject, anyOf: [$permission], target: $target, profile: $profile)\n    explain(subject: $subject, permission: $permission, target: $target, profile: $profile, anyRequest: true) {\n      allowed\n      truncated\n      chains { miss steps { ...Link } }\n      nearMisses { miss steps { ...Link } }\n    }\n  }\n": typeof types.ExplainDocument,
};
const documents: Documents = {
    "\n  mutation CreateToken($name: String!, $expires: Time, $permissions: [String!], $organization: ID, $profile: String) {\n    createToken(name: $name, expires: $expires, permissions: $permissions, organization: $organization, profile: $profile) { secret warnings }\n  }\n": types.CreateTokenDocument,
    "\n  query SiteProgress {\n    organizations(first: 1) { nodes { id } }\n    users(first: 2) { nodes { id } }\n  }\n": types.SiteProgressDocument,
    "\n  query OrganizationProgress($id: ID!) {\n    organization(id: $id) {\n      roles(first: 1) { nodes { id } }\n      resources(first: 1) { nodes { id } }\n      members(first: 2) { nodes { userId } }\n      invitations(first: 1) { nodes { id } }\n    }\n  }\n": types.OrganizationProgressDocument,
    "\n  query Welcome {\n    viewer {\n      user { name email }\n      invitations { ...Received }\n    }\n  }\n": types.WelcomeDocument,
    "\n  fragment Received on ReceivedInvitation { id target organizationName inviterName roleLabels expires lapses }\n": types.ReceivedFragmentDoc,
    "\n  mutation Accept($id: ID!) { acceptInvitation(id: $id) { changed } }\n": types.AcceptDocument,
    "\n  mutation Decline($id: ID!) { declineInvitation(id: $id) { changed } }\n": types.DeclineDocument,
    "\n  fragment ListedToken on Token { id name created expires lastUsed signIn madeWith disabled current permissions organization profile }\n": types.ListedTokenFragmentDoc,
    "\n  mutation RevokeToken($id: ID!) { revokeToken(id: $id) { changed } }\n": types.RevokeTokenDocument,
    "\n  query Tokens {\n    viewer { mayCreateToken tokens { ...ListedToken } }\n  }\n": types.TokensDocument,
    "\n  query NamesToday($ids: [ID!]!) { nodes(ids: $ids) { ...Named } }\n": types.NamesTodayDocument,
    "\n  query Log($organization: ID, $actor: ID, $object: ID, $role: String, $since: Time, $until: Time, $first: Int!, $after: String) {\n    auditLog(organization: $organization, actor: $actor, object: $object, role: $role, since: $since, until: $until, first: $first, after: $after) {\n      nodes { ...Logged }\n      totalCount\n      pageInfo { ...More }\n    }\n  }\n": types.LogDocument,
    "\n  fragment Logged on AuditEntry { id at actor profile tokenId tokenName action object subject before after inviter names { ref name } }\n": types.LoggedFragmentDoc,
    "\n  query Catalogue {\n    catalogue {\n      types { name label plural description parents operations builtIn inTree managed attributes { name kind types oneOf } }\n      permissions { name label description dangerous builtIn }\n      profiles { name label description scope permissions }\n      conditions { name type label request }\n    }\n  }\n": types.CatalogueDocument,
    "\n  fragment Named on Node {\n    __typename\n    id\n    ... on Organization { name }\n    ... on Team { name }\n    ... on User { name }\n    ... on Resource { name }\n    ... on Role { roleName: name label }\n  }\n": types.NamedFragmentDoc,
    "\n  query Names($ids: [ID!]!, $scope: ID!, $organization: ID, $members: Boolean!, $logged: Boolean!) {\n    nodes(ids: $ids) { ...Named }\n    organization(id: $scope) @include(if: $members) {\n      members(among: $ids, first: 1000) { nodes { userId name email } }\n    }\n    loggedNames(ids: $ids, organization: $organization) @include(if: $logged) { ref name }\n  }\n": types.NamesDocument,
    "\n  query Everywhere($type: String!, $organization: ID, $search: String, $first: Int!, $after: String, $organizations: Boolean!, $teams: Boolean!, $users: Boolean!, $resources: Boolean!) {\n    organizations(search: $search, first: $first, after: $after) @include(if: $organizations) { nodes { id name } totalCount pageInfo { ...More } }\n    teams(search: $search, first: $first, after: $after) @include(if: $teams) { nodes { id name } totalCount pageInfo { ...More } }\n    users(search: $search, first: $first, after: $after) @include(if: $users) { nodes { id name email } totalCount pageInfo { ...More } }\n    resources(type: $type, inOrganization: $organization, search: $search, first: $first, after: $after) @include(if: $resources) {\n      nodes { id name parent { ...Named } } totalCount pageInfo { ...More }\n    }\n  }\n": types.EverywhereDocument,
    "\n  query Below($parent: ID!, $type: String!, $search: String, $email: String, $first: Int!, $after: String, $organizations: Boolean!, $teams: Boolean!, $users: Boolean!, $resources: Boolean!) {\n    node(id: $parent) {\n      __typename\n      ... on Organization {\n        organizations(search: $search, first: $first, after: $after) @include(if: $organizations) { nodes { id name } totalCount pageInfo { ...More } }\n        teams(search: $search, first: $first, after: $after) @include(if: $teams) { nodes { id name } totalCount pageInfo { ...More } }\n        members(search: $search, email: $email, first: $first, after: $after) @include(if: $users) { nodes { id: userId name email } totalCount pageInfo { ...More } }\n        resources(type: $type, search: $search, first: $first, after: $after) @include(if: $resources) { ...Resources }\n      }\n      ... on Team { resources(type: $type, search: $search, first: $first, after: $after) @include(if: $resources) { ...Resources } }\n      ... on User { resources(type: $type, search: $search, first: $first, after: $after) @include(if: $resources) { ...Resources } }\n      ... on Resource { resources(type: $type, search: $search, first: $first, after: $after) @include(if: $resources) { ...Resources } }\n    }\n  }\n  fragment Resources on ResourceConnection { nodes { id name } totalCount pageInfo { ...More } }\n": types.BelowDocument,
    "\n  query GrantRights($target: ID!) {\n    viewer {\n      read: can(anyOf: [\"grant.read\"], target: $target)\n      give: can(anyOf: [\"grant.create\"], target: $target)\n      take: can(anyOf: [\"grant.delete\"], target: $target)\n      escalate: can(anyOf: [\"grant.escalate\"], target: $target)\n    }\n  }\n": types.GrantRightsDocument,
    "\n  mutation ChangeGrants($grant: [GrantInput!], $revoke: [GrantInput!]) { applyBatch(input: { grant: $grant, revoke: $revoke }) { changed } }\n": types.ChangeGrantsDocument,
    "\n  fragment Held on GrantConnection {\n    totalCount\n    nodes { roleKey permission expires expired role { name label } object { ... on Team { name } } }\n  }\n": types.HeldFragmentDoc,
    "\n  query Holders($target: ID!, $role: String!) {\n    grants(target: $target, role: $role, first: 1000) {\n      nodes { subject expired managed holder { ...Named } member { name } }\n      pageInfo { hasNextPage }\n    }\n  }\n": types.HoldersDocument,
    "\n  mutation SetHolders($role: String!, $target: ID!, $subjects: [ID!]!, $expected: [ID!]!) {\n    setHolders(role: $role, target: $target, subjects: $subjects, expected: $expected) { changed }\n  }\n": types.SetHoldersDocument,
    "\n  query RolesFor($target: ID!, $below: Boolean!) { rolesFor(target: $target, below: $below) { ...RoleFacts } }\n": types.RolesForDocument,
    "\n  fragment GrantRow on Grant {\n    id subject target roleKey permission expires expired lacksMembership managed appRole\n    role { ...RoleFacts }\n    holder { ...Named }\n    member { name email }\n    object { ...Named }\n    viewerAccess { permissions }\n  }\n  fragment GrantPage on GrantConnection { nodes { ...GrantRow } totalCount pageInfo { ...More } }\n": types.GrantRowFragmentDoc,
    "\n  query GrantsOn($on: ID!, $role: String, $first: Int!, $after: String) {\n    grants(target: $on, role: $role, first: $first, after: $after) { ...GrantPage }\n  }\n": types.GrantsOnDocument,
    "\n  query GrantsAbove($above: ID!, $first: Int!, $after: String) {\n    inheritedGrants(target: $above, first: $first, after: $after) { ...GrantPage }\n  }\n": types.GrantsAboveDocument,
    "\n  query GrantsWithin($within: ID!, $role: String, $first: Int!, $after: String) {\n    organization(id: $within) { grants(role: $role, first: $first, after: $after) { ...GrantPage } }\n  }\n": types.GrantsWithinDocument,
    "\n  query Memberships($into: ID!, $first: Int!, $after: String) {\n    team(id: $into) { memberships(first: $first, after: $after) { ...GrantPage } }\n  }\n": types.MembershipsDocument,
    "\n  query GrantsTo($to: ID!, $first: Int!, $after: String) {\n    node(id: $to) {\n      ... on Team { holdings(first: $first, after: $after) { ...GrantPage } }\n      ... on User { holdings(first: $first, after: $after) { ...GrantPage } }\n    }\n  }\n": types.GrantsToDocument,
    "\n  query GrantsToMember($to: ID!, $within: ID!, $first: Int!, $after: String) {\n    organization(id: $within) { members(among: [$to]) { nodes { holdings(first: $first, after: $after) { ...GrantPage } } } }\n  }\n": types.GrantsToMemberDocument,
    "\n  query WhoMay($permission: String!, $target: ID!, $first: Int!, $after: String) {\n    subjects(anyOf: [$permission], target: $target, first: $first, after: $after) {\n      everyone missingRequest onlyBelow nodes { id } totalCount pageInfo { ...More }\n    }\n  }\n": types.WhoMayDocument,
    "\n  mutation SetAttributes($id: ID!, $attributes: [AttributeInput!]!) { setAttributes(id: $id, attributes: $attributes) { changed } }\n": types.SetAttributesDocument,
    "mutation RenameOrganization($id: ID!, $name: String) { updateOrganization(id: $id, name: $name) { id } }": types.RenameOrganizationDocument,
    "mutation RenameTeam($id: ID!, $name: String) { updateTeam(id: $id, name: $name) { id } }": types.RenameTeamDocument,
    "mutation RenameUser($id: ID!, $name: String) { updateUser(id: $id, name: $name) { id } }": types.RenameUserDocument,
    "mutation RenameResource($id: ID!, $name: String) { updateResource(id: $id, name: $name) { changed } }": types.RenameResourceDocument,
    "mutation MoveOrganization($id: ID!, $parent: ID) { moveOrganization(id: $id, parent: $parent) { __typename } }": types.MoveOrganizationDocument,
    "mutation MoveTeam($id: ID!, $parent: ID) { moveTeam(id: $id, parent: $parent) { __typename } }": types.MoveTeamDocument,
    "mutation MoveResource($id: ID!, $parent: ID) { moveResource(id: $id, parent: $parent) { __typename } }": types.MoveResourceDocument,
    "mutation DeleteOrganization($id: ID!, $cascade: Boolean!) { deleteOrganization(id: $id, cascade: $cascade) { changed } }": types.DeleteOrganizationDocument,
    "mutation DeleteTeam($id: ID!, $cascade: Boolean!) { deleteTeam(id: $id, cascade: $cascade) { changed } }": types.DeleteTeamDocument,
    "mutation DeleteUser($id: ID!, $cascade: Boolean!) { deleteUser(id: $id, cascade: $cascade) { changed } }": types.DeleteUserDocument,
    "mutation DeleteResource($id: ID!, $cascade: Boolean!) { deleteResource(id: $id, cascade: $cascade) { changed } }": types.DeleteResourceDocument,
    "mutation CreateOrganization($id: ID!, $parent: ID, $name: String) { createOrganization(id: $id, parent: $parent, name: $name) { __typename } }": types.CreateOrganizationDocument,
    "mutation CreateTeam($id: ID!, $parent: ID, $name: String) { createTeam(id: $id, parent: $parent, name: $name) { __typename } }": types.CreateTeamDocument,
    "mutation CreateResource($id: ID!, $parent: ID, $name: String) { createResource(id: $id, parent: $parent, name: $name) { __typename } }": types.CreateResourceDocument,
    "\n  query OneObject($id: ID!) {\n    node(id: $id) {\n      ...Named\n      ... on Organization { above: parent { ...Named } attributes { name values } viewerAccess { permissions } }\n      ... on Team { above: organization { ...Named } attributes { name values } viewerAccess { permissions } }\n      ... on Resource { holder: parent { ...Named } attributes { name values } viewerAccess { permissions } }\n      ... on User { attributes { name values } viewerAccess { permissions } }\n    }\n  }\n": types.OneObjectDocument,
    "\n  mutation CreateTenant($id: ID!, $name: String, $profiles: [String!], $owner: OwnerInput) {\n    createOrganization(id: $id, name: $name, profiles: $profiles, owner: $owner) { id }\n  }\n": types.CreateTenantDocument,
    "\n  query Tenants($search: String, $first: Int!, $after: String) {\n    organizations(search: $search, first: $first, after: $after) { nodes { ...Tenant } totalCount pageInfo { ...More } }\n  }\n  fragment Tenant on Organization { id name parent { id name } profiles { name label } }\n": types.TenantsDocument,
    "\n  mutation SetProfiles($id: ID!, $profiles: [String!]!) { setApplicableProfiles(id: $id, profiles: $profiles) { id } }\n": types.SetProfilesDocument,
    "\n  query AccessReview($organization: ID!) { accessReview(organization: $organization) }\n": types.AccessReviewDocument,
    "\n  mutation CreateSignInLink($user: ID!) { createSignInLink(user: $user) { secret expires } }\n": types.CreateSignInLinkDocument,
    "\n  mutation UpdateAccount($id: ID!, $name: String, $email: String) { updateUser(id: $id, name: $name, email: $email) { id } }\n": types.UpdateAccountDocument,
    "\n  mutation CreatePerson($id: ID!, $name: String, $email: String) { createUser(id: $id, name: $name, email: $email) { id } }\n": types.CreatePersonDocument,
    "\n  query CredentialsOf($user: ID!) {\n    credentials(user: $user) { tokens { ...ListedToken } link { madeBy expires } }\n  }\n": types.CredentialsOfDocument,
    "\n  mutation RevokeSignInLink($user: ID!) { revokeSignInLink(user: $user) { changed } }\n": types.RevokeSignInLinkDocument,
    "\n  mutation EraseUser($id: ID!, $cascade: Boolean!) { eraseUser(id: $id, cascade: $cascade) { changed } }\n": types.EraseUserDocument,
    "\n  query PendingInvitations($id: ID!, $site: Boolean!, $first: Int!, $after: String) {\n    organization(id: $id) @skip(if: $site) {\n      invitations(first: $first, after: $after) { nodes { ...Pending } totalCount pageInfo { ...More } }\n    }\n    invitations(target: $id) @include(if: $site) { ...Pending }\n  }\n  fragment Pending on Invitation { id email target roles inviter expires lapses viewerAccess { permissions } }\n": types.PendingInvitationsDocument,
    "\n  mutation Withdraw($id: ID!) { withdrawInvitation(id: $id) { changed } }\n": types.WithdrawDocument,
    "\n  mutation Invite($input: InviteInput!) { invite(input: $input) { id } }\n": types.InviteDocument,
    "\n  mutation SuspendUser($id: ID!) { suspendUser(id: $id) { changed } }\n": types.SuspendUserDocument,
    "\n  mutation RestoreUser($id: ID!) { restoreUser(id: $id) { changed } }\n": types.RestoreUserDocument,
    "\n  mutation ChangeUserId($id: ID!, $to: ID!) { changeUserId(id: $id, to: $to) { changed } }\n": types.ChangeUserIdDocument,
    "\n  query PeopleList($id: ID!, $site: Boolean!, $search: String, $email: String, $first: Int!, $after: String) {\n    organization(id: $id) @skip(if: $site) {\n      members(search: $search, email: $email, first: $first, after: $after) {\n        nodes { id: userId name email suspended holdings(first: 4) { ...Held } }\n        totalCount\n        pageInfo { ...More }\n      }\n    }\n    users(search: $search, first: $first, after: $after) @include(if: $site) {\n      nodes { id name email suspended holdings(first: 4) { ...Held } }\n      totalCount\n      pageInfo { ...More }\n    }\n  }\n": types.PeopleListDocument,
    "\n  query OnePerson($id: ID!, $scope: ID!, $site: Boolean!, $account: Boolean!) {\n    organization(id: $scope) @skip(if: $site) { members(among: [$id]) { nodes { id: userId name email suspended } } }\n    node(id: $id) @include(if: $account) { __typename ... on User { id name email service suspended attributes { name values } } }\n  }\n": types.OnePersonDocument,
    "\n  mutation RemoveMember($organization: ID!, $user: ID!) { removeMember(organization: $organization, user: $user) { changed } }\n": types.RemoveMemberDocument,
    "\n  mutation StartViewing($user: ID!, $organization: ID!, $reason: String!) {\n    viewAs(user: $user, organization: $organization, reason: $reason) { id }\n  }\n": types.StartViewingDocument,
    "\n  fragment Able on Ability {\n    permission profile common placeCount\n    places { target condition }\n    onlyIf { name }\n    objects { count more example parents parentType }\n  }\n": types.AbleFragmentDoc,
    "\n  query Preview($change: PreviewInput!) {\n    preview(change: $change) {\n      truncated\n      effects { subject gains { ...Able } losses { ...Able } fieldsGained fieldsLost }\n      endDates { subject target role permission before after }\n    }\n  }\n": types.PreviewDocument,
    "\n  query Abilities($subject: ID!, $within: ID!, $permission: String) {\n    abilities(subject: $subject, within: $within, permission: $permission) { ...Able }\n  }\n": types.AbilitiesDocument,
    "\n  mutation CreateRole($input: CreateRoleInput!) { createRole(input: $input) { key } }\n": types.CreateRoleDocument,
    "\n  fragment RoleFacts on Role { id key name label description profile scope permissions builtIn }\n": types.RoleFactsFragmentDoc,
    "\n  query OneRole($key: String!, $ref: ID!) {\n    role(key: $key) { ...RoleFacts }\n    viewer {\n      update: can(anyOf: [\"role.update\"], target: $ref)\n      delete: can(anyOf: [\"role.delete\"], target: $ref)\n      countHolders: can(anyOf: [\"grant.read\"], target: $ref)\n    }\n  }\n": types.OneRoleDocument,
    "\n  query RoleList($id: ID!, $own: Boolean!, $first: Int!, $after: String) {\n    organization(id: $id) @include(if: $own) {\n      roles(first: $first, after: $after) { nodes { ...RoleFacts } totalCount pageInfo { ...More } }\n    }\n    common: roles(first: 1000) @include(if: $own) { nodes { ...RoleFacts } }\n    roles(first: $first, after: $after) @skip(if: $own) { nodes { ...RoleFacts } totalCount pageInfo { ...More } }\n  }\n": types.RoleListDocument,
    "\n  mutation UpdateRole($key: String!, $label: String, $description: String, $permissions: [String!], $expected: [String!]) {\n    updateRole(key: $key, label: $label, description: $description, permissions: $permissions, expected: $expected) { key }\n  }\n": types.UpdateRoleDocument,
    "\n  query RoleOptions($organization: ID, $profile: String, $scope: String) {\n    roleOptions(organization: $organization, profile: $profile, scope: $scope) { form: permission mayGive mayRemove reason }\n  }\n": types.RoleOptionsDocument,
    "\n  query HolderCount($key: String!) { roleHolders(key: $key, first: 1) { totalCount } }\n": types.HolderCountDocument,
    "\n  mutation DeleteRole($key: String!) { deleteRole(key: $key, cascade: true) { changed } }\n": types.DeleteRoleDocument,
    "\n  query HolderCounts($keys: [String!]!, $organization: ID) { holderCounts(keys: $keys, organization: $organization) }\n": types.HolderCountsDocument,
    "\n  mutation UseSignInLink($secret: String!) { useSignInLink(secret: $secret) { token tokenId } }\n": types.UseSignInLinkDocument,
    "\n  mutation EndSession($id: ID!) { revokeToken(id: $id) { changed } }\n": types.EndSessionDocument,
    "\n  mutation StopViewing($id: ID!) { stopViewing(id: $id) { changed } }\n": types.StopViewingDocument,
    "\n  query Account {\n    viewer { user { name email } }\n  }\n": types.AccountDocument,
    "\n  query FirstOrganization {\n    organizations(first: 1) { nodes { id } }\n  }\n": types.FirstOrganizationDocument,
    "\n  query ChosenOrganization($id: ID!) {\n    node(id: $id) {\n      __typename\n      ... on Organization { id name profiles { name } viewerAccess { permissions } }\n    }\n  }\n": types.ChosenOrganizationDocument,
    "\n  query OneTeam($id: ID!) { team(id: $id) { id name viewerAccess { permissions } } }\n": types.OneTeamDocument,
    "\n  query TeamList($id: ID!, $site: Boolean!, $search: String, $first: Int!, $after: String) {\n    organization(id: $id) @skip(if: $site) { teams(search: $search, first: $first, after: $after) { ...TeamPage } }\n    teams(search: $search, first: $first, after: $after) @include(if: $site) { ...TeamPage }\n  }\n  fragment TeamPage on TeamConnection {\n    nodes { id name memberships(first: 1) { totalCount } holdings(first: 4) { ...Held } }\n    totalCount\n    pageInfo { ...More }\n  }\n": types.TeamListDocument,
    "\n  fragment More on PageInfo { hasNextPage endCursor }\n": types.MoreFragmentDoc,
    "\n  query LoggedPeople($search: String!, $organization: ID) { loggedPeople(search: $search, organization: $organization) { id: ref name } }\n": types.LoggedPeopleDocument,
    "\n  query UnderEachProfile($questions: [Question!]!) { canEach(questions: $questions) }\n": types.UnderEachProfileDocument,
    "\n  fragment Link on Step { kind from to on role permission profile expires managed appRole condition met assumed }\n": types.LinkFragmentDoc,
    "\n  query Explain($subject: ID!, $permission: String!, $target: ID!, $profile: String) {\n    withNoRequest: can(subject: $subject, anyOf: [$permission], target: $target, profile: $profile)\n    explain(subject: $subject, permission: $permission, target: $target, profile: $profile, anyRequest: true) {\n      allowed\n      truncated\n      chains { miss steps { ...Link } }\n      nearMisses { miss steps { ...Link } }\n    }\n  }\n": types.ExplainDocument,
};

/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 *
 *
 * @example
 * ```ts
 * const query = graphql(`query GetUser($id: ID!) { user(id: $id) { name } }`);
 * ```
 *
 * The query argument is unknown!
 * Please regenerate the types.
 */
export function graphql(source: string): unknown;

/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "\n  mutation CreateToken($name: String!, $expires: Time, $permissions: [String!], $organization: ID, $profile: String) {\n    createToken(name: $name, expires: $expires, permissions: $permissions, organization: $organization, profile: $profile) { secret warnings }\n  }\n"): (typeof documents)["\n  mutation CreateToken($name: String!, $expires: Time, $permissions: [String!], $organization: ID, $profile: String) {\n    createToken(name: $name, expires: $expires, permissions: $permissions, organization: $organization, profile: $profile) { secret warnings }\n  }\n"];
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "\n  query SiteProgress {\n    organizations(first: 1) { nodes { id } }\n    users(first: 2) { nodes { id } }\n  }\n"): (typeof documents)["\n  query SiteProgress {\n    organizations(first: 1) { nodes { id } }\n    users(first: 2) { nodes { id } }\n  }\n"];
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "\n  query OrganizationProgress($id: ID!) {\n    organization(id: $id) {\n      roles(first: 1) { nodes { id } }\n      resources(first: 1) { nodes { id } }\n      members(first: 2) { nodes { userId } }\n      invitations(first: 1) { nodes { id } }\n    }\n  }\n"): (typeof documents)["\n  query OrganizationProgress($id: ID!) {\n    organization(id: $id) {\n      roles(first: 1) { nodes { id } }\n      resources(first: 1) { nodes { id } }\n      members(first: 2) { nodes { userId } }\n      invitations(first: 1) { nodes { id } }\n    }\n  }\n"];
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "\n  query Welcome {\n    viewer {\n      user { name email }\n      invitations { ...Received }\n    }\n  }\n"): (typeof documents)["\n  query Welcome {\n    viewer {\n      user { name email }\n      invitations { ...Received }\n    }\n  }\n"];
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "\n  fragment Received on ReceivedInvitation { id target organizationName inviterName roleLabels expires lapses }\n"): (typeof documents)["\n  fragment Received on ReceivedInvitation { id target organizationName inviterName roleLabels expires lapses }\n"];
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "\n  mutation Accept($id: ID!) { acceptInvitation(id: $id) { changed } }\n"): (typeof documents)["\n  mutation Accept($id: ID!) { acceptInvitation(id: $id) { changed } }\n"];
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "\n  mutation Decline($id: ID!) { declineInvitation(id: $id) { changed } }\n"): (typeof documents)["\n  mutation Decline($id: ID!) { declineInvitation(id: $id) { changed } }\n"];
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "\n  fragment ListedToken on Token { id name created expires lastUsed signIn madeWith disabled current permissions organization profile }\n"): (typeof documents)["\n  fragment ListedToken on Token { id name created expires lastUsed signIn madeWith disabled current permissions organization profile }\n"];
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "\n  mutation RevokeToken($id: ID!) { revokeToken(id: $id) { changed } }\n"): (typeof documents)["\n  mutation RevokeToken($id: ID!) { revokeToken(id: $id) { changed } }\n"];
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "\n  query Tokens {\n    viewer { mayCreateToken tokens { ...ListedToken } }\n  }\n"): (typeof documents)["\n  query Tokens {\n    viewer { mayCreateToken tokens { ...ListedToken } }\n  }\n"];
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "\n  query NamesToday($ids: [ID!]!) { nodes(ids: $ids) { ...Named } }\n"): (typeof documents)["\n  query NamesToday($ids: [ID!]!) { nodes(ids: $ids) { ...Named } }\n"];
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "\n  query Log($organization: ID, $actor: ID, $object: ID, $role: String, $since: Time, $until: Time, $first: Int!, $after: String) {\n    auditLog(organization: $organization, actor: $actor, object: $object, role: $role, since: $since, until: $until, first: $first, after: $after) {\n      nodes { ...Logged }\n      totalCount\n      pageInfo { ...More }\n    }\n  }\n"): (typeof documents)["\n  query Log($organization: ID, $actor: ID, $object: ID, $role: String, $since: Time, $until: Time, $first: Int!, $after: String) {\n    auditLog(organization: $organization, actor: $actor, object: $object, role: $role, since: $since, until: $until, first: $first, after: $after) {\n      nodes { ...Logged }\n      totalCount\n      pageInfo { ...More }\n    }\n  }\n"];
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "\n  fragment Logged on AuditEntry { id at actor profile tokenId tokenName action object subject before after inviter names { ref name } }\n"): (typeof documents)["\n  fragment Logged on AuditEntry { id at actor profile tokenId tokenName action object subject before after inviter names { ref name } }\n"];
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "\n  query Catalogue {\n    catalogue {\n      types { name label plural description parents operations builtIn inTree managed attributes { name kind types oneOf } }\n      permissions { name label description dangerous builtIn }\n      profiles { name label description scope permissions }\n      conditions { name type label request }\n    }\n  }\n"): (typeof documents)["\n  query Catalogue {\n    catalogue {\n      types { name label plural description parents operations builtIn inTree managed attributes { name kind types oneOf } }\n      permissions { name label description dangerous builtIn }\n      profiles { name label description scope permissions }\n      conditions { name type label request }\n    }\n  }\n"];
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "\n  fragment Named on Node {\n    __typename\n    id\n    ... on Organization { name }\n    ... on Team { name }\n    ... on User { name }\n    ... on Resource { name }\n    ... on Role { roleName: name label }\n  }\n"): (typeof documents)["\n  fragment Named on Node {\n    __typename\n    id\n    ... on Organization { name }\n    ... on Team { name }\n    ... on User { name }\n    ... on Resource { name }\n    ... on Role { roleName: name label }\n  }\n"];
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "\n  query Names($ids: [ID!]!, $scope: ID!, $organization: ID, $members: Boolean!, $logged: Boolean!) {\n    nodes(ids: $ids) { ...Named }\n    organization(id: $scope) @include(if: $members) {\n      members(among: $ids, first: 1000) { nodes { userId name email } }\n    }\n    loggedNames(ids: $ids, organization: $organization) @include(if: $logged) { ref name }\n  }\n"): (typeof documents)["\n  query Names($ids: [ID!]!, $scope: ID!, $organization: ID, $members: Boolean!, $logged: Boolean!) {\n    nodes(ids: $ids) { ...Named }\n    organization(id: $scope) @include(if: $members) {\n      members(among: $ids, first: 1000) { nodes { userId name email } }\n    }\n    loggedNames(ids: $ids, organization: $organization) @include(if: $logged) { ref name }\n  }\n"];
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "\n  query Everywhere($type: String!, $organization: ID, $search: String, $first: Int!, $after: String, $organizations: Boolean!, $teams: Boolean!, $users: Boolean!, $resources: Boolean!) {\n    organizations(search: $search, first: $first, after: $after) @include(if: $organizations) { nodes { id name } totalCount pageInfo { ...More } }\n    teams(search: $search, first: $first, after: $after) @include(if: $teams) { nodes { id name } totalCount pageInfo { ...More } }\n    users(search: $search, first: $first, after: $after) @include(if: $users) { nodes { id name email } totalCount pageInfo { ...More } }\n    resources(type: $type, inOrganization: $organization, search: $search, first: $first, after: $after) @include(if: $resources) {\n      nodes { id name parent { ...Named } } totalCount pageInfo { ...More }\n    }\n  }\n"): (typeof documents)["\n  query Everywhere($type: String!, $organization: ID, $search: String, $first: Int!, $after: String, $organizations: Boolean!, $teams: Boolean!, $users: Boolean!, $resources: Boolean!) {\n    organizations(search: $search, first: $first, after: $after) @include(if: $organizations) { nodes { id name } totalCount pageInfo { ...More } }\n    teams(search: $search, first: $first, after: $after) @include(if: $teams) { nodes { id name } totalCount pageInfo { ...More } }\n    users(search: $search, first: $first, after: $after) @include(if: $users) { nodes { id name email } totalCount pageInfo { ...More } }\n    resources(type: $type, inOrganization: $organization, search: $search, first: $first, after: $after) @include(if: $resources) {\n      nodes { id name parent { ...Named } } totalCount pageInfo { ...More }\n    }\n  }\n"];
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "\n  query Below($parent: ID!, $type: String!, $search: String, $email: String, $first: Int!, $after: String, $organizations: Boolean!, $teams: Boolean!, $users: Boolean!, $resources: Boolean!) {\n    node(id: $parent) {\n      __typename\n      ... on Organization {\n        organizations(search: $search, first: $first, after: $after) @include(if: $organizations) { nodes { id name } totalCount pageInfo { ...More } }\n        teams(search: $search, first: $first, after: $after) @include(if: $teams) { nodes { id name } totalCount pageInfo { ...More } }\n        members(search: $search, email: $email, first: $first, after: $after) @include(if: $users) { nodes { id: userId name email } totalCount pageInfo { ...More } }\n        resources(type: $type, search: $search, first: $first, after: $after) @include(if: $resources) { ...Resources }\n      }\n      ... on Team { resources(type: $type, search: $search, first: $first, after: $after) @include(if: $resources) { ...Resources } }\n      ... on User { resources(type: $type, search: $search, first: $first, after: $after) @include(if: $resources) { ...Resources } }\n      ... on Resource { resources(type: $type, search: $search, first: $first, after: $after) @include(if: $resources) { ...Resources } }\n    }\n  }\n  fragment Resources on ResourceConnection { nodes { id name } totalCount pageInfo { ...More } }\n"): (typeof documents)["\n  query Below($parent: ID!, $type: String!, $search: String, $email: String, $first: Int!, $after: String, $organizations: Boolean!, $teams: Boolean!, $users: Boolean!, $resources: Boolean!) {\n    node(id: $parent) {\n      __typename\n      ... on Organization {\n        organizations(search: $search, first: $first, after: $after) @include(if: $organizations) { nodes { id name } totalCount pageInfo { ...More } }\n        teams(search: $search, first: $first, after: $after) @include(if: $teams) { nodes { id name } totalCount pageInfo { ...More } }\n        members(search: $search, email: $email, first: $first, after: $after) @include(if: $users) { nodes { id: userId name email } totalCount pageInfo { ...More } }\n        resources(type: $type, search: $search, first: $first, after: $after) @include(if: $resources) { ...Resources }\n      }\n      ... on Team { resources(type: $type, search: $search, first: $first, after: $after) @include(if: $resources) { ...Resources } }\n      ... on User { resources(type: $type, search: $search, first: $first, after: $after) @include(if: $resources) { ...Resources } }\n      ... on Resource { resources(type: $type, search: $search, first: $first, after: $after) @include(if: $resources) { ...Resources } }\n    }\n  }\n  fragment Resources on ResourceConnection { nodes { id name } totalCount pageInfo { ...More } }\n"];
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "\n  query GrantRights($target: ID!) {\n    viewer {\n      read: can(anyOf: [\"grant.read\"], target: $target)\n      give: can(anyOf: [\"grant.create\"], target: $target)\n      take: can(anyOf: [\"grant.delete\"], target: $target)\n      escalate: can(anyOf: [\"grant.escalate\"], target: $target)\n    }\n  }\n"): (typeof documents)["\n  query GrantRights($target: ID!) {\n    viewer {\n      read: can(anyOf: [\"grant.read\"], target: $target)\n      give: can(anyOf: [\"grant.create\"], target: $target)\n      take: can(anyOf: [\"grant.delete\"], target: $target)\n      escalate: can(anyOf: [\"grant.escalate\"], target: $target)\n    }\n  }\n"];
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "\n  mutation ChangeGrants($grant: [GrantInput!], $revoke: [GrantInput!]) { applyBatch(input: { grant: $grant, revoke: $revoke }) { changed } }\n"): (typeof documents)["\n  mutation ChangeGrants($grant: [GrantInput!], $revoke: [GrantInput!]) { applyBatch(input: { grant: $grant, revoke: $revoke }) { changed } }\n"];
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "\n  fragment Held on GrantConnection {\n    totalCount\n    nodes { roleKey permission expires expired role { name label } object { ... on Team { name } } }\n  }\n"): (typeof documents)["\n  fragment Held on GrantConnection {\n    totalCount\n    nodes { roleKey permission expires expired role { name label } object { ... on Team { name } } }\n  }\n"];
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "\n  query Holders($target: ID!, $role: String!) {\n    grants(target: $target, role: $role, first: 1000) {\n      nodes { subject expired managed holder { ...Named } member { name } }\n      pageInfo { hasNextPage }\n    }\n  }\n"): (typeof documents)["\n  query Holders($target: ID!, $role: String!) {\n    grants(target: $target, role: $role, first: 1000) {\n      nodes { subject expired managed holder { ...Named } member { name } }\n      pageInfo { hasNextPage }\n    }\n  }\n"];
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "\n  mutation SetHolders($role: String!, $target: ID!, $subjects: [ID!]!, $expected: [ID!]!) {\n    setHolders(role: $role, target: $target, subjects: $subjects, expected: $expected) { changed }\n  }\n"): (typeof documents)["\n  mutation SetHolders($role: String!, $target: ID!, $subjects: [ID!]!, $expected: [ID!]!) {\n    setHolders(role: $role, target: $target, subjects: $subjects, expected: $expected) { changed }\n  }\n"];
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "\n  query RolesFor($target: ID!, $below: Boolean!) { rolesFor(target: $target, below: $below) { ...RoleFacts } }\n"): (typeof documents)["\n  query RolesFor($target: ID!, $below: Boolean!) { rolesFor(target: $target, below: $below) { ...RoleFacts } }\n"];
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "\n  fragment GrantRow on Grant {\n    id subject target roleKey permission expires expired lacksMembership managed appRole\n    role { ...RoleFacts }\n    holder { ...Named }\n    member { name email }\n    object { ...Named }\n    viewerAccess { permissions }\n  }\n  fragment GrantPage on GrantConnection { nodes { ...GrantRow } totalCount pageInfo { ...More } }\n"): (typeof documents)["\n  fragment GrantRow on Grant {\n    id subject target roleKey permission expires expired lacksMembership managed appRole\n    role { ...RoleFacts }\n    holder { ...Named }\n    member { name email }\n    object { ...Named }\n    viewerAccess { permissions }\n  }\n  fragment GrantPage on GrantConnection { nodes { ...GrantRow } totalCount pageInfo { ...More } }\n"];
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "\n  query GrantsOn($on: ID!, $role: String, $first: Int!, $after: String) {\n    grants(target: $on, role: $role, first: $first, after: $after) { ...GrantPage }\n  }\n"): (typeof documents)["\n  query GrantsOn($on: ID!, $role: String, $first: Int!, $after: String) {\n    grants(target: $on, role: $role, first: $first, after: $after) { ...GrantPage }\n  }\n"];
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "\n  query GrantsAbove($above: ID!, $first: Int!, $after: String) {\n    inheritedGrants(target: $above, first: $first, after: $after) { ...GrantPage }\n  }\n"): (typeof documents)["\n  query GrantsAbove($above: ID!, $first: Int!, $after: String) {\n    inheritedGrants(target: $above, first: $first, after: $after) { ...GrantPage }\n  }\n"];
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "\n  query GrantsWithin($within: ID!, $role: String, $first: Int!, $after: String) {\n    organization(id: $within) { grants(role: $role, first: $first, after: $after) { ...GrantPage } }\n  }\n"): (typeof documents)["\n  query GrantsWithin($within: ID!, $role: String, $first: Int!, $after: String) {\n    organization(id: $within) { grants(role: $role, first: $first, after: $after) { ...GrantPage } }\n  }\n"];
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "\n  query Memberships($into: ID!, $first: Int!, $after: String) {\n    team(id: $into) { memberships(first: $first, after: $after) { ...GrantPage } }\n  }\n"): (typeof documents)["\n  query Memberships($into: ID!, $first: Int!, $after: String) {\n    team(id: $into) { memberships(first: $first, after: $after) { ...GrantPage } }\n  }\n"];
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "\n  query GrantsTo($to: ID!, $first: Int!, $after: String) {\n    node(id: $to) {\n      ... on Team { holdings(first: $first, after: $after) { ...GrantPage } }\n      ... on User { holdings(first: $first, after: $after) { ...GrantPage } }\n    }\n  }\n"): (typeof documents)["\n  query GrantsTo($to: ID!, $first: Int!, $after: String) {\n    node(id: $to) {\n      ... on Team { holdings(first: $first, after: $after) { ...GrantPage } }\n      ... on User { holdings(first: $first, after: $after) { ...GrantPage } }\n    }\n  }\n"];
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "\n  query GrantsToMember($to: ID!, $within: ID!, $first: Int!, $after: String) {\n    organization(id: $within) { members(among: [$to]) { nodes { holdings(first: $first, after: $after) { ...GrantPage } } } }\n  }\n"): (typeof documents)["\n  query GrantsToMember($to: ID!, $within: ID!, $first: Int!, $after: String) {\n    organization(id: $within) { members(among: [$to]) { nodes { holdings(first: $first, after: $after) { ...GrantPage } } } }\n  }\n"];
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "\n  query WhoMay($permission: String!, $target: ID!, $first: Int!, $after: String) {\n    subjects(anyOf: [$permission], target: $target, first: $first, after: $after) {\n      everyone missingRequest onlyBelow nodes { id } totalCount pageInfo { ...More }\n    }\n  }\n"): (typeof documents)["\n  query WhoMay($permission: String!, $target: ID!, $first: Int!, $after: String) {\n    subjects(anyOf: [$permission], target: $target, first: $first, after: $after) {\n      everyone missingRequest onlyBelow nodes { id } totalCount pageInfo { ...More }\n    }\n  }\n"];
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "\n  mutation SetAttributes($id: ID!, $attributes: [AttributeInput!]!) { setAttributes(id: $id, attributes: $attributes) { changed } }\n"): (typeof documents)["\n  mutation SetAttributes($id: ID!, $attributes: [AttributeInput!]!) { setAttributes(id: $id, attributes: $attributes) { changed } }\n"];
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "mutation RenameOrganization($id: ID!, $name: String) { updateOrganization(id: $id, name: $name) { id } }"): (typeof documents)["mutation RenameOrganization($id: ID!, $name: String) { updateOrganization(id: $id, name: $name) { id } }"];
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "mutation RenameTeam($id: ID!, $name: String) { updateTeam(id: $id, name: $name) { id } }"): (typeof documents)["mutation RenameTeam($id: ID!, $name: String) { updateTeam(id: $id, name: $name) { id } }"];
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "mutation RenameUser($id: ID!, $name: String) { updateUser(id: $id, name: $name) { id } }"): (typeof documents)["mutation RenameUser($id: ID!, $name: String) { updateUser(id: $id, name: $name) { id } }"];
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "mutation RenameResource($id: ID!, $name: String) { updateResource(id: $id, name: $name) { changed } }"): (typeof documents)["mutation RenameResource($id: ID!, $name: String) { updateResource(id: $id, name: $name) { changed } }"];
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "mutation MoveOrganization($id: ID!, $parent: ID) { moveOrganization(id: $id, parent: $parent) { __typename } }"): (typeof documents)["mutation MoveOrganization($id: ID!, $parent: ID) { moveOrganization(id: $id, parent: $parent) { __typename } }"];
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "mutation MoveTeam($id: ID!, $parent: ID) { moveTeam(id: $id, parent: $parent) { __typename } }"): (typeof documents)["mutation MoveTeam($id: ID!, $parent: ID) { moveTeam(id: $id, parent: $parent) { __typename } }"];
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "mutation MoveResource($id: ID!, $parent: ID) { moveResource(id: $id, parent: $parent) { __typename } }"): (typeof documents)["mutation MoveResource($id: ID!, $parent: ID) { moveResource(id: $id, parent: $parent) { __typename } }"];
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "mutation DeleteOrganization($id: ID!, $cascade: Boolean!) { deleteOrganization(id: $id, cascade: $cascade) { changed } }"): (typeof documents)["mutation DeleteOrganization($id: ID!, $cascade: Boolean!) { deleteOrganization(id: $id, cascade: $cascade) { changed } }"];
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "mutation DeleteTeam($id: ID!, $cascade: Boolean!) { deleteTeam(id: $id, cascade: $cascade) { changed } }"): (typeof documents)["mutation DeleteTeam($id: ID!, $cascade: Boolean!) { deleteTeam(id: $id, cascade: $cascade) { changed } }"];
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "mutation DeleteUser($id: ID!, $cascade: Boolean!) { deleteUser(id: $id, cascade: $cascade) { changed } }"): (typeof documents)["mutation DeleteUser($id: ID!, $cascade: Boolean!) { deleteUser(id: $id, cascade: $cascade) { changed } }"];
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "mutation DeleteResource($id: ID!, $cascade: Boolean!) { deleteResource(id: $id, cascade: $cascade) { changed } }"): (typeof documents)["mutation DeleteResource($id: ID!, $cascade: Boolean!) { deleteResource(id: $id, cascade: $cascade) { changed } }"];
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "mutation CreateOrganization($id: ID!, $parent: ID, $name: String) { createOrganization(id: $id, parent: $parent, name: $name) { __typename } }"): (typeof documents)["mutation CreateOrganization($id: ID!, $parent: ID, $name: String) { createOrganization(id: $id, parent: $parent, name: $name) { __typename } }"];
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "mutation CreateTeam($id: ID!, $parent: ID, $name: String) { createTeam(id: $id, parent: $parent, name: $name) { __typename } }"): (typeof documents)["mutation CreateTeam($id: ID!, $parent: ID, $name: String) { createTeam(id: $id, parent: $parent, name: $name) { __typename } }"];
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "mutation CreateResource($id: ID!, $parent: ID, $name: String) { createResource(id: $id, parent: $parent, name: $name) { __typename } }"): (typeof documents)["mutation CreateResource($id: ID!, $parent: ID, $name: String) { createResource(id: $id, parent: $parent, name: $name) { __typename } }"];
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "\n  query OneObject($id: ID!) {\n    node(id: $id) {\n      ...Named\n      ... on Organization { above: parent { ...Named } attributes { name values } viewerAccess { permissions } }\n      ... on Team { above: organization { ...Named } attributes { name values } viewerAccess { permissions } }\n      ... on Resource { holder: parent { ...Named } attributes { name values } viewerAccess { permissions } }\n      ... on User { attributes { name values } viewerAccess { permissions } }\n    }\n  }\n"): (typeof documents)["\n  query OneObject($id: ID!) {\n    node(id: $id) {\n      ...Named\n      ... on Organization { above: parent { ...Named } attributes { name values } viewerAccess { permissions } }\n      ... on Team { above: organization { ...Named } attributes { name values } viewerAccess { permissions } }\n      ... on Resource { holder: parent { ...Named } attributes { name values } viewerAccess { permissions } }\n      ... on User { attributes { name values } viewerAccess { permissions } }\n    }\n  }\n"];
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "\n  mutation CreateTenant($id: ID!, $name: String, $profiles: [String!], $owner: OwnerInput) {\n    createOrganization(id: $id, name: $name, profiles: $profiles, owner: $owner) { id }\n  }\n"): (typeof documents)["\n  mutation CreateTenant($id: ID!, $name: String, $profiles: [String!], $owner: OwnerInput) {\n    createOrganization(id: $id, name: $name, profiles: $profiles, owner: $owner) { id }\n  }\n"];
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "\n  query Tenants($search: String, $first: Int!, $after: String) {\n    organizations(search: $search, first: $first, after: $after) { nodes { ...Tenant } totalCount pageInfo { ...More } }\n  }\n  fragment Tenant on Organization { id name parent { id name } profiles { name label } }\n"): (typeof documents)["\n  query Tenants($search: String, $first: Int!, $after: String) {\n    organizations(search: $search, first: $first, after: $after) { nodes { ...Tenant } totalCount pageInfo { ...More } }\n  }\n  fragment Tenant on Organization { id name parent { id name } profiles { name label } }\n"];
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "\n  mutation SetProfiles($id: ID!, $profiles: [String!]!) { setApplicableProfiles(id: $id, profiles: $profiles) { id } }\n"): (typeof documents)["\n  mutation SetProfiles($id: ID!, $profiles: [String!]!) { setApplicableProfiles(id: $id, profiles: $profiles) { id } }\n"];
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "\n  query AccessReview($organization: ID!) { accessReview(organization: $organization) }\n"): (typeof documents)["\n  query AccessReview($organization: ID!) { accessReview(organization: $organization) }\n"];
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "\n  mutation CreateSignInLink($user: ID!) { createSignInLink(user: $user) { secret expires } }\n"): (typeof documents)["\n  mutation CreateSignInLink($user: ID!) { createSignInLink(user: $user) { secret expires } }\n"];
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "\n  mutation UpdateAccount($id: ID!, $name: String, $email: String) { updateUser(id: $id, name: $name, email: $email) { id } }\n"): (typeof documents)["\n  mutation UpdateAccount($id: ID!, $name: String, $email: String) { updateUser(id: $id, name: $name, email: $email) { id } }\n"];
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "\n  mutation CreatePerson($id: ID!, $name: String, $email: String) { createUser(id: $id, name: $name, email: $email) { id } }\n"): (typeof documents)["\n  mutation CreatePerson($id: ID!, $name: String, $email: String) { createUser(id: $id, name: $name, email: $email) { id } }\n"];
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "\n  query CredentialsOf($user: ID!) {\n    credentials(user: $user) { tokens { ...ListedToken } link { madeBy expires } }\n  }\n"): (typeof documents)["\n  query CredentialsOf($user: ID!) {\n    credentials(user: $user) { tokens { ...ListedToken } link { madeBy expires } }\n  }\n"];
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "\n  mutation RevokeSignInLink($user: ID!) { revokeSignInLink(user: $user) { changed } }\n"): (typeof documents)["\n  mutation RevokeSignInLink($user: ID!) { revokeSignInLink(user: $user) { changed } }\n"];
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "\n  mutation EraseUser($id: ID!, $cascade: Boolean!) { eraseUser(id: $id, cascade: $cascade) { changed } }\n"): (typeof documents)["\n  mutation EraseUser($id: ID!, $cascade: Boolean!) { eraseUser(id: $id, cascade: $cascade) { changed } }\n"];
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "\n  query PendingInvitations($id: ID!, $site: Boolean!, $first: Int!, $after: String) {\n    organization(id: $id) @skip(if: $site) {\n      invitations(first: $first, after: $after) { nodes { ...Pending } totalCount pageInfo { ...More } }\n    }\n    invitations(target: $id) @include(if: $site) { ...Pending }\n  }\n  fragment Pending on Invitation { id email target roles inviter expires lapses viewerAccess { permissions } }\n"): (typeof documents)["\n  query PendingInvitations($id: ID!, $site: Boolean!, $first: Int!, $after: String) {\n    organization(id: $id) @skip(if: $site) {\n      invitations(first: $first, after: $after) { nodes { ...Pending } totalCount pageInfo { ...More } }\n    }\n    invitations(target: $id) @include(if: $site) { ...Pending }\n  }\n  fragment Pending on Invitation { id email target roles inviter expires lapses viewerAccess { permissions } }\n"];
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "\n  mutation Withdraw($id: ID!) { withdrawInvitation(id: $id) { changed } }\n"): (typeof documents)["\n  mutation Withdraw($id: ID!) { withdrawInvitation(id: $id) { changed } }\n"];
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "\n  mutation Invite($input: InviteInput!) { invite(input: $input) { id } }\n"): (typeof documents)["\n  mutation Invite($input: InviteInput!) { invite(input: $input) { id } }\n"];
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "\n  mutation SuspendUser($id: ID!) { suspendUser(id: $id) { changed } }\n"): (typeof documents)["\n  mutation SuspendUser($id: ID!) { suspendUser(id: $id) { changed } }\n"];
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "\n  mutation RestoreUser($id: ID!) { restoreUser(id: $id) { changed } }\n"): (typeof documents)["\n  mutation RestoreUser($id: ID!) { restoreUser(id: $id) { changed } }\n"];
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "\n  mutation ChangeUserId($id: ID!, $to: ID!) { changeUserId(id: $id, to: $to) { changed } }\n"): (typeof documents)["\n  mutation ChangeUserId($id: ID!, $to: ID!) { changeUserId(id: $id, to: $to) { changed } }\n"];
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "\n  query PeopleList($id: ID!, $site: Boolean!, $search: String, $email: String, $first: Int!, $after: String) {\n    organization(id: $id) @skip(if: $site) {\n      members(search: $search, email: $email, first: $first, after: $after) {\n        nodes { id: userId name email suspended holdings(first: 4) { ...Held } }\n        totalCount\n        pageInfo { ...More }\n      }\n    }\n    users(search: $search, first: $first, after: $after) @include(if: $site) {\n      nodes { id name email suspended holdings(first: 4) { ...Held } }\n      totalCount\n      pageInfo { ...More }\n    }\n  }\n"): (typeof documents)["\n  query PeopleList($id: ID!, $site: Boolean!, $search: String, $email: String, $first: Int!, $after: String) {\n    organization(id: $id) @skip(if: $site) {\n      members(search: $search, email: $email, first: $first, after: $after) {\n        nodes { id: userId name email suspended holdings(first: 4) { ...Held } }\n        totalCount\n        pageInfo { ...More }\n      }\n    }\n    users(search: $search, first: $first, after: $after) @include(if: $site) {\n      nodes { id name email suspended holdings(first: 4) { ...Held } }\n      totalCount\n      pageInfo { ...More }\n    }\n  }\n"];
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "\n  query OnePerson($id: ID!, $scope: ID!, $site: Boolean!, $account: Boolean!) {\n    organization(id: $scope) @skip(if: $site) { members(among: [$id]) { nodes { id: userId name email suspended } } }\n    node(id: $id) @include(if: $account) { __typename ... on User { id name email service suspended attributes { name values } } }\n  }\n"): (typeof documents)["\n  query OnePerson($id: ID!, $scope: ID!, $site: Boolean!, $account: Boolean!) {\n    organization(id: $scope) @skip(if: $site) { members(among: [$id]) { nodes { id: userId name email suspended } } }\n    node(id: $id) @include(if: $account) { __typename ... on User { id name email service suspended attributes { name values } } }\n  }\n"];
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "\n  mutation RemoveMember($organization: ID!, $user: ID!) { removeMember(organization: $organization, user: $user) { changed } }\n"): (typeof documents)["\n  mutation RemoveMember($organization: ID!, $user: ID!) { removeMember(organization: $organization, user: $user) { changed } }\n"];
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "\n  mutation StartViewing($user: ID!, $organization: ID!, $reason: String!) {\n    viewAs(user: $user, organization: $organization, reason: $reason) { id }\n  }\n"): (typeof documents)["\n  mutation StartViewing($user: ID!, $organization: ID!, $reason: String!) {\n    viewAs(user: $user, organization: $organization, reason: $reason) { id }\n  }\n"];
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "\n  fragment Able on Ability {\n    permission profile common placeCount\n    places { target condition }\n    onlyIf { name }\n    objects { count more example parents parentType }\n  }\n"): (typeof documents)["\n  fragment Able on Ability {\n    permission profile common placeCount\n    places { target condition }\n    onlyIf { name }\n    objects { count more example parents parentType }\n  }\n"];
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "\n  query Preview($change: PreviewInput!) {\n    preview(change: $change) {\n      truncated\n      effects { subject gains { ...Able } losses { ...Able } fieldsGained fieldsLost }\n      endDates { subject target role permission before after }\n    }\n  }\n"): (typeof documents)["\n  query Preview($change: PreviewInput!) {\n    preview(change: $change) {\n      truncated\n      effects { subject gains { ...Able } losses { ...Able } fieldsGained fieldsLost }\n      endDates { subject target role permission before after }\n    }\n  }\n"];
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "\n  query Abilities($subject: ID!, $within: ID!, $permission: String) {\n    abilities(subject: $subject, within: $within, permission: $permission) { ...Able }\n  }\n"): (typeof documents)["\n  query Abilities($subject: ID!, $within: ID!, $permission: String) {\n    abilities(subject: $subject, within: $within, permission: $permission) { ...Able }\n  }\n"];
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "\n  mutation CreateRole($input: CreateRoleInput!) { createRole(input: $input) { key } }\n"): (typeof documents)["\n  mutation CreateRole($input: CreateRoleInput!) { createRole(input: $input) { key } }\n"];
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "\n  fragment RoleFacts on Role { id key name label description profile scope permissions builtIn }\n"): (typeof documents)["\n  fragment RoleFacts on Role { id key name label description profile scope permissions builtIn }\n"];
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "\n  query OneRole($key: String!, $ref: ID!) {\n    role(key: $key) { ...RoleFacts }\n    viewer {\n      update: can(anyOf: [\"role.update\"], target: $ref)\n      delete: can(anyOf: [\"role.delete\"], target: $ref)\n      countHolders: can(anyOf: [\"grant.read\"], target: $ref)\n    }\n  }\n"): (typeof documents)["\n  query OneRole($key: String!, $ref: ID!) {\n    role(key: $key) { ...RoleFacts }\n    viewer {\n      update: can(anyOf: [\"role.update\"], target: $ref)\n      delete: can(anyOf: [\"role.delete\"], target: $ref)\n      countHolders: can(anyOf: [\"grant.read\"], target: $ref)\n    }\n  }\n"];
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "\n  query RoleList($id: ID!, $own: Boolean!, $first: Int!, $after: String) {\n    organization(id: $id) @include(if: $own) {\n      roles(first: $first, after: $after) { nodes { ...RoleFacts } totalCount pageInfo { ...More } }\n    }\n    common: roles(first: 1000) @include(if: $own) { nodes { ...RoleFacts } }\n    roles(first: $first, after: $after) @skip(if: $own) { nodes { ...RoleFacts } totalCount pageInfo { ...More } }\n  }\n"): (typeof documents)["\n  query RoleList($id: ID!, $own: Boolean!, $first: Int!, $after: String) {\n    organization(id: $id) @include(if: $own) {\n      roles(first: $first, after: $after) { nodes { ...RoleFacts } totalCount pageInfo { ...More } }\n    }\n    common: roles(first: 1000) @include(if: $own) { nodes { ...RoleFacts } }\n    roles(first: $first, after: $after) @skip(if: $own) { nodes { ...RoleFacts } totalCount pageInfo { ...More } }\n  }\n"];
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "\n  mutation UpdateRole($key: String!, $label: String, $description: String, $permissions: [String!], $expected: [String!]) {\n    updateRole(key: $key, label: $label, description: $description, permissions: $permissions, expected: $expected) { key }\n  }\n"): (typeof documents)["\n  mutation UpdateRole($key: String!, $label: String, $description: String, $permissions: [String!], $expected: [String!]) {\n    updateRole(key: $key, label: $label, description: $description, permissions: $permissions, expected: $expected) { key }\n  }\n"];
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "\n  query RoleOptions($organization: ID, $profile: String, $scope: String) {\n    roleOptions(organization: $organization, profile: $profile, scope: $scope) { form: permission mayGive mayRemove reason }\n  }\n"): (typeof documents)["\n  query RoleOptions($organization: ID, $profile: String, $scope: String) {\n    roleOptions(organization: $organization, profile: $profile, scope: $scope) { form: permission mayGive mayRemove reason }\n  }\n"];
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "\n  query HolderCount($key: String!) { roleHolders(key: $key, first: 1) { totalCount } }\n"): (typeof documents)["\n  query HolderCount($key: String!) { roleHolders(key: $key, first: 1) { totalCount } }\n"];
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "\n  mutation DeleteRole($key: String!) { deleteRole(key: $key, cascade: true) { changed } }\n"): (typeof documents)["\n  mutation DeleteRole($key: String!) { deleteRole(key: $key, cascade: true) { changed } }\n"];
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "\n  query HolderCounts($keys: [String!]!, $organization: ID) { holderCounts(keys: $keys, organization: $organization) }\n"): (typeof documents)["\n  query HolderCounts($keys: [String!]!, $organization: ID) { holderCounts(keys: $keys, organization: $organization) }\n"];
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "\n  mutation UseSignInLink($secret: String!) { useSignInLink(secret: $secret) { token tokenId } }\n"): (typeof documents)["\n  mutation UseSignInLink($secret: String!) { useSignInLink(secret: $secret) { token tokenId } }\n"];
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "\n  mutation EndSession($id: ID!) { revokeToken(id: $id) { changed } }\n"): (typeof documents)["\n  mutation EndSession($id: ID!) { revokeToken(id: $id) { changed } }\n"];
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "\n  mutation StopViewing($id: ID!) { stopViewing(id: $id) { changed } }\n"): (typeof documents)["\n  mutation StopViewing($id: ID!) { stopViewing(id: $id) { changed } }\n"];
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "\n  query Account {\n    viewer { user { name email } }\n  }\n"): (typeof documents)["\n  query Account {\n    viewer { user { name email } }\n  }\n"];
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "\n  query FirstOrganization {\n    organizations(first: 1) { nodes { id } }\n  }\n"): (typeof documents)["\n  query FirstOrganization {\n    organizations(first: 1) { nodes { id } }\n  }\n"];
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "\n  query ChosenOrganization($id: ID!) {\n    node(id: $id) {\n      __typename\n      ... on Organization { id name profiles { name } viewerAccess { permissions } }\n    }\n  }\n"): (typeof documents)["\n  query ChosenOrganization($id: ID!) {\n    node(id: $id) {\n      __typename\n      ... on Organization { id name profiles { name } viewerAccess { permissions } }\n    }\n  }\n"];
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "\n  query OneTeam($id: ID!) { team(id: $id) { id name viewerAccess { permissions } } }\n"): (typeof documents)["\n  query OneTeam($id: ID!) { team(id: $id) { id name viewerAccess { permissions } } }\n"];
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "\n  query TeamList($id: ID!, $site: Boolean!, $search: String, $first: Int!, $after: String) {\n    organization(id: $id) @skip(if: $site) { teams(search: $search, first: $first, after: $after) { ...TeamPage } }\n    teams(search: $search, first: $first, after: $after) @include(if: $site) { ...TeamPage }\n  }\n  fragment TeamPage on TeamConnection {\n    nodes { id name memberships(first: 1) { totalCount } holdings(first: 4) { ...Held } }\n    totalCount\n    pageInfo { ...More }\n  }\n"): (typeof documents)["\n  query TeamList($id: ID!, $site: Boolean!, $search: String, $first: Int!, $after: String) {\n    organization(id: $id) @skip(if: $site) { teams(search: $search, first: $first, after: $after) { ...TeamPage } }\n    teams(search: $search, first: $first, after: $after) @include(if: $site) { ...TeamPage }\n  }\n  fragment TeamPage on TeamConnection {\n    nodes { id name memberships(first: 1) { totalCount } holdings(first: 4) { ...Held } }\n    totalCount\n    pageInfo { ...More }\n  }\n"];
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "\n  fragment More on PageInfo { hasNextPage endCursor }\n"): (typeof documents)["\n  fragment More on PageInfo { hasNextPage endCursor }\n"];
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "\n  query LoggedPeople($search: String!, $organization: ID) { loggedPeople(search: $search, organization: $organization) { id: ref name } }\n"): (typeof documents)["\n  query LoggedPeople($search: String!, $organization: ID) { loggedPeople(search: $search, organization: $organization) { id: ref name } }\n"];
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "\n  query UnderEachProfile($questions: [Question!]!) { canEach(questions: $questions) }\n"): (typeof documents)["\n  query UnderEachProfile($questions: [Question!]!) { canEach(questions: $questions) }\n"];
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "\n  fragment Link on Step { kind from to on role permission profile expires managed appRole condition met assumed }\n"): (typeof documents)["\n  fragment Link on Step { kind from to on role permission profile expires managed appRole condition met assumed }\n"];
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "\n  query Explain($subject: ID!, $permission: String!, $target: ID!, $profile: String) {\n    withNoRequest: can(subject: $subject, anyOf: [$permission], target: $target, profile: $profile)\n    explain(subject: $subject, permission: $permission, target: $target, profile: $profile, anyRequest: true) {\n      allowed\n      truncated\n      chains { miss steps { ...Link } }\n      nearMisses { miss steps { ...Link } }\n    }\n  }\n"): (typeof documents)["\n  query Explain($subject: ID!, $permission: String!, $target: ID!, $profile: String) {\n    withNoRequest: can(subject: $subject, anyOf: [$permission], target: $target, profile: $profile)\n    explain(subject: $subject, permission: $permission, target: $target, profile: $profile, anyRequest: true) {\n      allowed\n      truncated\n      chains { miss steps { ...Link } }\n      nearMisses { miss steps { ...Link } }\n    }\n  }\n"];

export function graphql(source: string) {
  return (documents as any)[source] ?? {};
}

export type DocumentType<TDocumentNode extends DocumentNode<any, any>> = TDocumentNode extends DocumentNode<  infer TType,  any>  ? TType  : never;