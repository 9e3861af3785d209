# To pay needs a second factor from the last ten minutes, whoever asks.
policy:
  version: 2
  request: {mfa_at: time}
  objects:
    invoice: {parent: organization, operations: [read, pay]}
  conditions:
    stepped_up: {label: with a recent second factor, where: {$request.mfa_at: {gte: $now - 10m, lte: $now + 1m}}}
  restrictions:
    - {permissions: [invoice.pay], only_if: stepped_up}
  roles:
    finance: {scope: organization, permissions: [invoice.*]}

objects:
  - {id: 'organization:acme'}
  - {id: 'user:fin'}
  - {id: 'user:stranger'}
  - {id: 'invoice:7', parent: 'organization:acme'}

grants:
  - {subject: 'user:fin', role: finance, target: 'organization:acme'}

expect:
  - {subject: 'user:fin', can: invoice.pay, target: 'invoice:7', at: &now '2031-03-02T09:00:00Z', request: &fresh {mfa_at: '2031-03-02T08:50:00Z'}}
  - {subject: 'user:fin', cannot: invoice.pay, target: 'invoice:7', at: *now, request: {mfa_at: '2031-03-02T08:49:59Z'}}
  - {subject: 'user:fin', cannot: invoice.pay, target: 'invoice:7', at: *now, request: {mfa_at: '2031-03-02T09:05:00Z'}}
  # With no value, as with an API token, the test is unknown.
  - {subject: 'user:fin', cannot: invoice.pay, target: 'invoice:7', at: *now}
  - {subject: 'user:fin', cannot: invoice.pay, target: anywhere, at: *now}
  - {subject: 'user:fin', can: invoice.read, target: 'invoice:7', at: *now}
  # To meet a restriction gives nothing.
  - {subject: 'user:stranger', cannot: invoice.pay, target: 'invoice:7', at: *now, request: *fresh}
