# An organization may choose to open its records only to requests from its office.
policy:
  version: 2
  request: {office: string}
  objects:
    organization: {attributes: {office: string}, changes: {office: [{needs: organization.update}]}}
    record: {parent: organization, operations: [read]}
  conditions:
    at_office: {type: organization, label: used from their office, where: {any: [{office: null}, {office: $request.office}]}}
  restrictions:
    - {permissions: [record.*], only_if: at_office}
  roles:
    member: {scope: organization, permissions: [record.read]}

objects:
  - {id: 'organization:acme'}
  - {id: 'organization:bank', attributes: {office: zurich}}
  - {id: 'user:ana'}
  - {id: 'user:boss'}
  - {id: 'record:menu', parent: 'organization:acme'}
  - {id: 'record:vault', parent: 'organization:bank'}

grants:
  - {subject: 'user:ana', role: member, target: 'organization:acme'}
  - {subject: 'user:ana', role: member, target: 'organization:bank'}
  - {subject: 'user:boss', permission: organization.update, target: 'organization:bank'}

expect:
  - {subject: 'user:ana', can: record.read, objects: record, request: {office: zurich}, are: ['record:menu', 'record:vault']}
  - {subject: 'user:ana', can: record.read, objects: record, request: {office: basel}, are: ['record:menu']}
  # One true part of any is enough, though the other is unknown.
  - {subject: 'user:ana', can: record.read, objects: record, are: ['record:menu']}
  - {subject: 'user:ana', cannot_set: {office: null}, target: 'organization:bank'}
  - {subject: 'user:boss', can_set: {office: null}, target: 'organization:bank'}
