version: 2
objects:
  organization: {creator: owner} # A workspace.
  profile: {parent: user, operations: [read]}
  project: {parent: organization, operations: [read, delete], upstream: visitor}
  ticket:
    parent: project
    operations: [read, create, update, delete, read_estimate, read_hours]
    attributes: {owner: user, assignee: user}
    changes:
      owner: [{creating: true, to: $subject}]
      assignee: any # Whoever may use the mutation.
conditions:
  opened: {type: ticket, label: that they have opened, where: {owner: $subject}}
  assigned: {type: ticket, label: assigned to them, where: {assignee: $subject}}
roles:
  operator: {scope: site, permissions: ["*", grant.escalate]}
  owner: {scope: organization, permissions: ["*", grant.escalate]}
  member:
    scope: organization
    permissions: [organization.read, user.read, team.read, project.read, ticket.read, ticket.create,
      ticket.update if opened, ticket.update if assigned, ticket.delete if opened, ticket.read_hours if assigned]
  guest: {scope: organization, permissions: [organization.read, project.read, ticket.read if opened, ticket.read if assigned]}
  contributor: {scope: project, permissions: [project.read, ticket.read, ticket.update, ticket.read_estimate]}
  visitor: {scope: organization, permissions: [organization.read]}
  own_account: {scope: user, permissions: [user.read, user.read_email, user.create_token, profile.read]}
  signed_in: {scope: site, permissions: [organization.create]}
self: own_account
everyone: signed_in
