# An entry can be updated for 30 days. Nobody can restart that time.
policy:
  version: 2
  objects:
    entry:
      parent: organization
      operations: [read, update]
      attributes: {created_at: time}
      changes: {created_at: [{creating: true, to: {gte: $now - 1m, lte: $now + 1m}}]}
  conditions:
    recent: {type: entry, label: from the last 30 days, where: {created_at: {gte: $now - 30d}}}
  roles:
    member: {scope: organization, permissions: [entry.read, entry.update if recent]}

objects:
  - {id: 'organization:acme'}
  - {id: 'user:ana'}
  - {id: 'entry:january', parent: 'organization:acme', attributes: {created_at: '2031-01-01T10:00:00Z'}}
  - {id: 'entry:march', parent: 'organization:acme', attributes: {created_at: '2031-03-01T12:00:00+02:00'}}
  - {id: 'entry:undated', parent: 'organization:acme'}

grants:
  - {subject: 'user:ana', role: member, target: 'organization:acme'}

expect:
  - {subject: 'user:ana', can: entry.update, objects: entry, at: &now '2031-03-02T09:00:00Z', are: ['entry:march']}
  - {subject: 'user:ana', can: entry.read, target: 'entry:january', at: *now}
  - {subject: 'user:ana', can: entry.update, target: 'entry:march', at: '2031-03-31T10:00:00Z'}
  - {subject: 'user:ana', cannot: entry.update, target: 'entry:march', at: '2031-03-31T10:00:01Z'}
  # A new entry has the present time, and keeps it.
  - {subject: 'user:ana', can_set: {created_at: *now}, target: 'entry:*', parent: 'organization:acme', at: *now}
  - {subject: 'user:ana', cannot_set: {created_at: '2040-01-01T00:00:00Z'}, target: 'entry:*', parent: 'organization:acme', at: *now}
  - {subject: 'user:ana', cannot_set: {created_at: '2020-01-01T00:00:00Z'}, target: 'entry:*', parent: 'organization:acme', at: *now}
  - {subject: 'user:ana', cannot_set: {created_at: *now}, target: 'entry:march', at: *now}
