package access_test

import (
	"fmt"
	"log"
	"time"

	"github.com/canis-graphql/canis/access"
)

func Example() {
	policy, err := access.ParsePolicy("canis.yaml", []byte(`
objects:
  customer: {parent: organization, operations: [read]}
  invoice:  {parent: customer, operations: [read, pay]}
profiles:
  client: {permissions: [invoice.*]}
roles:
  payer: {profile: client, scope: customer, permissions: [invoice.*]}
`))
	if err != nil {
		log.Fatal(err)
	}
	payer, err := policy.Role("payer")
	if err != nil {
		log.Fatal(err)
	}
	toms := access.PathOf("organization:toms")
	account := toms.Under("customer:ana")

	ana := policy.Decide(access.Holder{Subject: "user:ana", Grants: []access.Grant{{Role: &payer, Target: account}}}, time.Now())

	fmt.Println("acts as:", ana.Profile())
	fmt.Println("her invoice:", ana.Can("invoice.pay", account.Under("invoice:7")))
	fmt.Println("another's:", ana.Can("invoice.pay", toms.Under("customer:bo").Under("invoice:8")))
	fmt.Println("reads below:", ana.Filter("invoice.read").Objects)
	// Output:
	// acts as: client
	// her invoice: true
	// another's: false
	// reads below: [customer:ana]
}
