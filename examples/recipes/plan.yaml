# Reports are for organizations on a paid plan. No role of theirs can lift that.
policy:
  version: 2
  objects:
    organization: {attributes: {plan: string}}
    report: {parent: organization, operations: [read, create]}
  conditions:
    paid: {type: organization, label: on a paid plan, where: {plan: [pro, enterprise]}}
  restrictions:
    - {permissions: [report.*], only_if: paid}
  roles:
    owner: {scope: organization, permissions: ["*", grant.escalate]}

objects:
  - {id: 'organization:pays', attributes: {plan: pro}}
  - {id: 'organization:branch', parent: 'organization:pays'}
  - {id: 'organization:free'}
  - {id: 'user:ana'}

grants:
  - {subject: 'user:ana', role: owner, target: 'organization:pays'}
  - {subject: 'user:ana', role: owner, target: 'organization:free'}

expect:
  # Every organization at or above the target must meet it, so a branch needs the plan too.
  - {subject: 'user:ana', can: report.create, objects: organization, are: ['organization:pays']}
  - {subject: 'user:ana', can: organization.read, target: 'organization:free'}
  # The plan has no entry under changes.
  - {subject: 'user:ana', cannot_set: {plan: pro}, target: 'organization:free'}
