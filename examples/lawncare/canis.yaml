# The lawn-care app's policy: its developers fix these, and each organization makes its own roles.
version: 2
objects:
  # A customer's association has no entry under changes, so only the system sets it.
  customer: {parent: organization, operations: [read, create, update], upstream: org_guest, attributes: {association: organization}}
  invoice:
    parent: customer
    attributes: {status: {one_of: [DRAFT, SENT, PAID]}}
    changes:
      status:
        - {creating: true, to: DRAFT, needs: invoice.create}
        - {from: DRAFT, to: SENT, needs: invoice.send}
        - {from: SENT, to: PAID, needs: invoice.pay}
    operations:
      read:
      create: {description: Write a draft.}
      send: {description: Its customer can then see it and pay it.}
      pay:
  line_item: {parent: invoice, operations: [read]}
  job:
    parent: organization
    attributes: {assignee: user}
    changes: {assignee: [{needs: job.assign}]}
    operations:
      read:
      read_cost: {label: See the cost of}
      assign: {description: Choose who does it.}
      complete:
  newsletter: {parent: organization, operations: {read: {}, create: {label: Publish}}}
  referral: {parent: organization, operations: {read: {}, read_payout: {label: See the payout of}}}
  campaign:
    parent: organization
    attributes: {running: bool}
    changes:
      running:
        - {creating: true, needs: campaign.create}
        - {from: true, to: false, needs: campaign.stop}
    operations:
      read:
      read_budget: {label: See the budget of}
      create:
      set_budget: {label: Set the budget of, description: That spends the brand's money., dangerous: true}
      stop:
  billing: {plural: Billing, operations: {pay_on_account: {label: Pay on account}}}
  metrics: {operations: [read]}
conditions:
  assigned: {type: job, label: assigned to them, where: {assignee: $subject}}
  issued: {type: invoice, label: sent or paid, where: {status: [SENT, PAID]}}
  draft: {type: invoice, label: that are still drafts, inherit: false, where: {status: DRAFT}}
  due: {type: invoice, label: that await payment, inherit: false, where: {status: SENT}}
  running: {type: campaign, label: that are running, where: {running: true}}
  neighbour: {type: customer, label: in their neighbourhood, where: {association: {can: referral.read}}}
# To write the status that is there is no change. These refuse a second payment, and give a disabled button its reason.
restrictions:
  - {permissions: [invoice.send], only_if: draft}
  - {permissions: [invoice.pay], only_if: due}
profiles:
  admin:
    label: Lawn Care Administrator
    permissions: [organization.*, team.*, role.*, grant.*, grant.escalate, audit.read, user.read, user.read_email,
      resource.read, customer.*, invoice.read, invoice.create, invoice.send, line_item.read, job.*, newsletter.*]
  worker: # Each business chooses: all its jobs, or only the worker's own.
    label: Lawn Care Worker
    permissions: [job.read, job.read if assigned, job.assign, job.complete, job.complete if assigned]
  client: # No business can make a client's role that shows drafts, or that covers all its customers.
    label: Client
    scope: customer
    permissions: [invoice.read if issued, invoice.pay if issued, line_item.read if issued, billing.pay_on_account]
  hoa_rep:
    label: Homeowner Association Rep
    permissions: [referral.*, organization.read, role.*, grant.*, user.read]
  brand_rep: {label: Brand Rep, permissions: [campaign.*, organization.read, role.*, grant.*, user.read]}
  staff: {label: Internal Staff, permissions: [metrics.read, organization.read, role.*, grant.*, user.read]}
roles:
  operator: {scope: site, permissions: ["*", grant.escalate, user.view_as]}
  owner: {scope: organization, profile: admin, permissions: ["*", grant.escalate]}
  hoa_manager: {label: Association manager, scope: organization, profile: hoa_rep, permissions: ["*"]}
  brand_manager: {scope: organization, profile: brand_rep, permissions: ["*"]}
  staff_manager: {scope: organization, profile: staff, permissions: ["*"]}
  # A client's role is on a customer. This comes with it, on the business above.
  org_guest: {label: Guest, scope: organization, permissions: [organization.read, newsletter.read]}
  own_account: {scope: user, permissions: [user.read, user.read_email, user.update, user.create_token]}
  # A neighbour is another tenant's customer, so no role of the association could cover one.
  signed_in: {scope: site, permissions: [customer.read if neighbour]}
  visitor: {scope: site, permissions: [campaign.read if running]}
self: own_account
everyone: signed_in
anybody: visitor
