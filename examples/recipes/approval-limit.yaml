# A manager approves expenses up to her own limit. The total is fixed from then on.
policy:
  version: 2
  objects:
    user: {attributes: {limit: int}}
    expense:
      parent: organization
      operations: [update, approve]
      attributes: {total: int, approved: bool}
      changes:
        total: [{needs: expense.update}]
        approved: [{creating: true, to: false}, {from: false, to: true, needs: expense.approve}]
  conditions:
    open: {type: expense, label: not yet approved, where: {approved: false}}
    within_limit: {type: expense, label: within their limit, where: {total: {lte: $subject.limit}}}
  roles:
    manager: {scope: organization, permissions: [expense.update if open, expense.approve if within_limit]}

objects:
  - {id: 'organization:acme'}
  - {id: 'user:max', attributes: {limit: 500}}
  - {id: 'user:boss', attributes: {limit: 9000}}
  - {id: 'user:new'}
  - {id: 'expense:small', parent: 'organization:acme', attributes: {total: 500, approved: false}}
  - {id: 'expense:large', parent: 'organization:acme', attributes: {total: 501, approved: false}}
  - {id: 'expense:done', parent: 'organization:acme', attributes: {total: 20, approved: true}}

grants:
  - {subject: 'user:max', role: manager, target: 'organization:acme'}
  - {subject: 'user:boss', role: manager, target: 'organization:acme'}
  - {subject: 'user:new', role: manager, target: 'organization:acme'}

expect:
  - {subjects: user, can: expense.approve, target: 'expense:small', are: ['user:max', 'user:boss']}
  - {subjects: user, can: expense.approve, target: 'expense:large', are: ['user:boss']}
  # A limit that is unset is unknown, and unknown denies.
  - {subject: 'user:new', can: expense.approve, objects: expense, are: []}
  - {subject: 'user:max', can_set: {approved: true}, target: 'expense:small'}
  - {subject: 'user:max', cannot_set: {approved: true}, target: 'expense:large'}
  - {subject: 'user:max', cannot_set: {approved: true}, target: 'expense:*', parent: 'organization:acme'}
  # The total cannot pass the limit in the write that approves it, or afterwards.
  - {subject: 'user:max', can_set: {total: 900}, target: 'expense:small'}
  - {subject: 'user:max', cannot_set: {total: 900, approved: true}, target: 'expense:small'}
  - {subject: 'user:max', cannot_set: {total: 900}, target: 'expense:done'}
  - {subject: 'user:max', cannot_set: {limit: 9000}, target: 'user:max'}
