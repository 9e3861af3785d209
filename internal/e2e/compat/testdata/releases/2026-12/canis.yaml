version: 1

objects:
  customer:
    parent: organization
    operations: [read, create, update]
    upstream: org_guest
  invoice:
    parent: customer
    operations: [read, create, pay]
    creator: author

profiles:
  admin:
    label: Administrator
    permissions: [organization.*, team.*, role.*, grant.*, grant.escalate, audit.read, user.read, user.read_email,
      resource.*, customer.*, invoice.read, invoice.create]
  client:
    label: Client
    permissions: [invoice.read, invoice.pay]

roles:
  operator: {scope: site, permissions: ["*", grant.escalate]}
  owner: {scope: organization, profile: admin, permissions: ["*", grant.escalate]}
  team_member: {scope: team, permissions: [team.member, team.read]}
  org_guest: {label: Guest, scope: organization, permissions: [organization.read]}
  own_account: {scope: user, permissions: [user.read, user.read_email, user.update]}
  author: {scope: invoice, permissions: [invoice.read]}

self: own_account
