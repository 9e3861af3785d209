# The policy: what your developers fix. Organizations make their own roles from it, through the API or the console.
# Review a change with `canis diff`, and check it against a scenario file with `canis test`. A server reads this file when it starts.
version: 2

# Your app's types. A permission is a type and an operation: invoice.read.
# organization, team, user, role, resource, grant and audit are built in.
objects:
  customer:
    parent: organization # A grant on an object covers all that lies below it.
    operations: [read, create, update]
    upstream: org_guest # Any grant on a customer also gives this role on its organization.
  invoice:
    parent: customer
    operations: # A list will do. A mapping also says how the console puts each one.
      read:
      create: {label: Write}
      pay: {description: It is charged to the card on file.}

# The kinds of user, in order of preference. A user acts as one at a time, and a role holds only its profile's permissions.
# An organization may use only the profiles that an operator has made applicable to it.
profiles:
  admin:
    label: Administrator
    permissions: [organization.*, team.*, role.*, grant.*, grant.escalate, audit.read, user.read, user.read_email,
      resource.*, customer.*, invoice.read, invoice.create]
  client:
    label: Client
    permissions: [invoice.read, invoice.pay]

# Built-in roles, which the API cannot change.
# "*" is all that a role may hold, except team.member, grant.escalate, user.create_token and user.view_as, which are always spelled out.
roles:
  operator: {scope: site, permissions: ["*", grant.escalate, user.create_token, user.view_as]}
  owner: {scope: organization, profile: admin, permissions: ["*", grant.escalate]}
  team_member: {scope: team, permissions: [team.member, team.read]}
  org_guest: {label: Guest, scope: organization, permissions: [organization.read]}
  # Add user.create_token here to let every user make API tokens. A token goes on working after its user is disabled at your provider.
  own_account: {scope: user, permissions: [user.read, user.read_email, user.update]}

# Every user holds this role on their own user.
self: own_account
