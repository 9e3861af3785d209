# The lawn-care app's policy: its developers fix these, and each organization makes its own roles.
version: 1
objects:
  customer: {parent: organization, operations: [read, create, update], upstream: org_guest}
  invoice: {parent: customer, operations: [read, create, send, pay]}
  line_item: {parent: invoice, operations: [read]}
  job: {parent: organization, operations: [read, read_cost, assign, complete]}
  newsletter: {parent: organization, operations: [read, create]}
  referral: {parent: organization, operations: [read, read_payout]}
  campaign: {parent: organization, operations: [read, create, set_budget]}
  billing: {operations: [pay_on_account]}
  metrics: {operations: [read]}
profiles:
  admin:
    label: Lawn Care Administrator
    permissions: [organization.*, team.*, role.*, grant.*, grant.escalate, audit.read, user.read, user.read_email,
      resource.read, customer.*, invoice.read, invoice.create, invoice.send, line_item.read, job.*, newsletter.*]
  worker: {label: Lawn Care Worker, permissions: [job.read, job.assign, job.complete]}
  client: {label: Client, permissions: [invoice.read, invoice.pay, line_item.read, billing.pay_on_account]}
  hoa_rep:
    label: Homeowner Association Rep
    permissions: [referral.*, organization.read, role.*, grant.*, user.read]
  brand_rep: {label: Brand Rep, permissions: [campaign.*, organization.read, role.*, grant.*, user.read]}
  staff: {label: Internal Staff, permissions: [metrics.read, organization.read, role.*, grant.*, user.read]}
roles:
  operator: {scope: site, permissions: ["*", grant.escalate]}
  owner: {scope: organization, profile: admin, permissions: ["*", grant.escalate]}
  hoa_manager: {scope: organization, profile: hoa_rep, permissions: ["*"]}
  brand_manager: {scope: organization, profile: brand_rep, permissions: ["*"]}
  staff_manager: {scope: organization, profile: staff, permissions: ["*"]}
  org_guest: {scope: organization, permissions: [organization.read]}
  own_account: {scope: user, permissions: [user.read, user.read_email, user.update]}
self: own_account
