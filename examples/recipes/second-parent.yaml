# A customer belongs to a business, and lives in a neighbourhood. Its association sees the customer, and no invoice.
policy:
  version: 2
  objects:
    customer: {parent: organization, operations: [read], attributes: {association: organization}, changes: {association: any}}
    invoice: {parent: customer, operations: [read]}
    referral: {parent: organization, operations: [read]}
  conditions:
    neighbour: {type: customer, label: in their neighbourhood, where: {association: {can: referral.read}}}
  roles:
    president: {scope: organization, permissions: [referral.read]}
    signed_in: {scope: site, permissions: [customer.read if neighbour]}
  everyone: signed_in

objects:
  - {id: 'organization:toms'}
  - {id: 'organization:meadows'}
  - {id: 'user:ana'}
  - {id: 'user:stranger'}
  - {id: 'customer:near', parent: 'organization:toms', attributes: {association: 'organization:meadows'}}
  - {id: 'customer:far', parent: 'organization:toms'}
  - {id: 'invoice:1', parent: 'customer:near'}

grants:
  - {subject: 'user:ana', role: president, target: 'organization:meadows'}

expect:
  - {subject: 'user:ana', can: customer.read, objects: customer, are: ['customer:near']}
  - {subject: 'user:ana', can: invoice.read, objects: invoice, are: []}
  - {subjects: user, can: customer.read, target: 'customer:near', are: ['user:ana'], everyone: false}
