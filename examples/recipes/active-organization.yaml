# A member of several organizations works in the one that the request names, as by a header.
policy:
  version: 2
  request: {tenant: organization}
  objects:
    organization: {attributes: {self: organization}, changes: {self: [{creating: true}]}}
    account: {parent: organization, operations: [read, create]}
  conditions:
    active: {type: organization, label: that the request names, where: {self: $request.tenant}}
  restrictions:
    - {permissions: [account.*], only_if: active}
  roles:
    member: {scope: organization, permissions: [organization.read, account.*]}

objects:
  - {id: 'organization:home', attributes: {self: 'organization:home'}}
  - {id: 'organization:club', attributes: {self: 'organization:club'}}
  - {id: 'organization:bank', attributes: {self: 'organization:bank'}}
  - {id: 'user:ana'}
  - {id: 'account:savings', parent: 'organization:home'}
  - {id: 'account:dues', parent: 'organization:club'}
  - {id: 'account:vault', parent: 'organization:bank'}

grants:
  - {subject: 'user:ana', role: member, target: 'organization:home'}
  - {subject: 'user:ana', role: member, target: 'organization:club'}

expect:
  - {subject: 'user:ana', can: account.read, objects: account, request: {tenant: 'organization:home'}, are: ['account:savings']}
  - {subject: 'user:ana', can: account.read, objects: account, request: {tenant: 'organization:club'}, are: ['account:dues']}
  # To name an organization gives nothing there, and to name none hides all accounts.
  - {subject: 'user:ana', can: account.read, objects: account, request: {tenant: 'organization:bank'}, are: []}
  - {subject: 'user:ana', can: account.read, objects: account, are: []}
  - {subject: 'user:ana', can: organization.read, objects: organization, are: ['organization:club', 'organization:home']}
