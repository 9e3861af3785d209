package guard_test

import (
	"slices"
	"strings"
	"testing"
)

func TestTargets(t *testing.T) {
	holders := map[string]string{"tenant": readAcme, "class": "invoice.read invoice:*", "site": readSite, "other": "invoice.pay site"}
	const (
		siteOnly = "site"
		invoices = "site class"
		tenant   = "site class tenant"
	)
	for _, test := range []struct{ field, declared, variables, passes string }{
		{field: `untargeted`, passes: siteOnly},
		{field: `onSite`, passes: siteOnly},
		{field: `onAny`, passes: tenant},
		{field: `onClass`, passes: invoices},

		{field: `ref(id:"invoice:1")`, passes: tenant},
		{field: `ref(id:"invoice:2")`, passes: invoices},
		{field: `ref(id:"organization:acme")`, passes: "site tenant"},
		{field: `ref(id:"invoice:*")`, passes: invoices},
		{field: `ref`, passes: siteOnly},
		{field: `ref(id:null)`, passes: siteOnly},
		{field: `ref(id:"")`, passes: siteOnly},
		{field: `ref(id:"site")`, passes: siteOnly},
		{field: `ref(id:"anywhere")`, passes: siteOnly},
		{field: `ref(id:"invoice:99")`, passes: siteOnly},
		{field: `ref(id:"unknown:1")`, passes: siteOnly},
		{field: `ref(id:1)`, passes: siteOnly},
		{field: `ref(id:$v)`, declared: `ID`, variables: `{"v":"invoice:1"}`, passes: tenant},
		{field: `ref(id:$v)`, declared: `ID="invoice:1"`, passes: tenant},
		{field: `ref(id:$v)`, declared: `ID="invoice:1"`, variables: `{"v":"invoice:2"}`, passes: invoices},
		{field: `ref(id:$v)`, declared: `ID`, passes: siteOnly},

		{field: `refs`, passes: tenant},
		{field: `refs(ids:$v)`, declared: `[[ID]]`, passes: tenant},
		{field: `refs(ids:null)`, passes: siteOnly},
		{field: `refs(ids:[])`, passes: siteOnly},
		{field: `refs(ids:$v)`, declared: `[[ID]]`, variables: `{"v":[]}`, passes: siteOnly},
		{field: `refs(ids:"invoice:1")`, passes: tenant},
		{field: `refs(ids:[["invoice:1"],["invoice:3"]])`, passes: tenant},
		{field: `refs(ids:[["invoice:1"],["invoice:3","invoice:2"]])`, passes: invoices},
		{field: `refs(ids:[["invoice:1"],[]])`, passes: siteOnly},
		{field: `refs(ids:[["invoice:1",null]])`, passes: siteOnly},
		{field: `refs(ids:[["invoice:1","anywhere"]])`, passes: siteOnly},

		{field: `bare(id:"1")`, passes: tenant},
		{field: `bare(id:1)`, passes: tenant},
		{field: `bare(id:$v)`, declared: `ID`, variables: `{"v":1}`, passes: tenant},
		{field: `bare(id:2)`, passes: invoices},
		{field: `bare(id:"*")`, passes: siteOnly},
		{field: `bare(id:"invoice:1")`, passes: siteOnly},
		{field: `bare`, passes: siteOnly},
		{field: `numbers(ids:[1,3])`, passes: tenant},
		{field: `numbers(ids:[1,$v])`, declared: `Int!`, variables: `{"v":3}`, passes: tenant},
		{field: `numbers(ids:$v)`, declared: `[Int!]`, variables: `{"v":[1,3]}`, passes: tenant},
		{field: `numbers(ids:$v)`, declared: `[Int!]`, variables: `{"v":[1,2]}`, passes: invoices},

		{field: `moves(input:{to:"invoice:1"})`, passes: tenant},
		{field: `moves(input:[{to:"invoice:1"},{to:"invoice:2"}])`, passes: invoices},
		{field: `moves(input:{})`, passes: "site tenant"},
		{field: `moves(input:{to:$v})`, declared: `ID`, passes: "site tenant"},
		{field: `moves(input:{to:null})`, passes: siteOnly},
		{field: `moves(input:[{},null])`, passes: siteOnly},
		{field: `moves(input:[])`, passes: siteOnly},
		{field: `moves`, passes: siteOnly},
		{field: `moves(input:$v)`, declared: `[Move]`, variables: `{"v":{"to":"invoice:3"}}`, passes: tenant},
		{field: `moves(input:$v)`, declared: `[Move]`, variables: `{"v":[{},{"to":"customer:b"}]}`, passes: siteOnly},
	} {
		t.Run(test.field+test.variables, func(t *testing.T) {
			query := "{x:" + test.field + "}"
			if test.declared != "" {
				query = "query($v:" + test.declared + ")" + query
			}
			for holder, grant := range holders {
				a := newApp(t, grant)
				if slices.Contains(strings.Fields(test.passes), holder) {
					a.expectWith(query, test.variables, `{x:true}`)
				} else {
					a.expectWith(query, test.variables, `{x:null} ! x FORBIDDEN invoice.read`)
					a.expectRan()
				}
			}
		})
	}
}

func TestRootListIsOpenToAnyHolder(t *testing.T) {
	newApp(t, "invoice.read invoice:3").expect(`{invoices{edges{node{id}}}}`, `{invoices:{edges:[{node:{id:3}}]}}`)
	newApp(t).expect(`{invoices{nodes{id}}}`, `{invoices:null} ! invoices FORBIDDEN invoice.read`)
}

func TestUntargetedInputOnRootIsJudgedOnSite(t *testing.T) {
	const query = `{invoices(all:true){__typename}}`
	newApp(t, readAcme).expect(query, `{invoices:null} ! invoices FORBIDDEN invoice.read`)
	newApp(t, readSite).expect(query, `{invoices:{__typename:InvoiceConnection}}`)
	newApp(t, "invoice.audit site").expect(`mutation{edit(id:1,input:{each:{owner:"x"}})}`, `{edit:true}`)
}

func TestGuardedInputs(t *testing.T) {
	const staff, audit = "staff", "invoice.audit"
	for _, test := range []struct{ arguments, declared, variables, lacks string }{
		{arguments: `id:2`},
		{arguments: `id:2,force:false`, lacks: staff},
		{arguments: `id:2,force:null`, lacks: staff},
		{arguments: `id:2,force:$v`, declared: `Boolean`},
		{arguments: `id:2,force:$v`, declared: `Boolean`, variables: `{"v":null}`, lacks: staff},
		{arguments: `id:2,force:$v`, declared: `Boolean=true`, lacks: staff},

		{arguments: `id:2,input:null`},
		{arguments: `id:2,input:{each:[]}`},
		{arguments: `id:2,input:{each:[{text:"x"}]}`},
		{arguments: `id:1,input:{each:[{discount:5}]}`},
		{arguments: `id:2,input:{each:[{text:"x"},{discount:5}]}`, lacks: audit},
		{arguments: `id:2,input:{each:{discount:null}}`, lacks: audit},
		{arguments: `id:2,input:{each:{},then:{then:{each:{discount:0}}}}`, lacks: audit},
		{arguments: `id:1,input:{each:{discount:5,owner:"x"}}`, lacks: audit},
		{arguments: `id:2,input:{each:{discount:$v}}`, declared: `Int`},
		{arguments: `id:2,input:{each:{discount:$v}}`, declared: `Int`, variables: `{"v":null}`, lacks: audit},
		{arguments: `id:2,input:{each:{discount:$v}}`, declared: `Int=5`, lacks: audit},
		{arguments: `id:2,input:$v`, declared: `Changes`, variables: `{"v":{"each":[{}]}}`},
		{arguments: `id:2,input:$v`, declared: `Changes`, variables: `{"v":{"then":{"each":{"discount":null}}}}`, lacks: audit},
		{arguments: `id:2,input:{each:[$v]}`, declared: `Change!`, variables: `{"v":{"discount":1}}`, lacks: audit},
	} {
		t.Run(test.arguments+test.variables, func(t *testing.T) {
			query := "{edit(" + test.arguments + ")}"
			if test.declared != "" {
				query = "($v:" + test.declared + ")" + query
			}
			query = "mutation" + query
			a := newApp(t, "invoice.audit organization:acme")
			if test.lacks == "" {
				a.expectWith(query, test.variables, `{edit:true}`)
				return
			}
			a.expectWith(query, test.variables, `{edit:null} ! edit FORBIDDEN `+test.lacks)
			a.expectRan()
			newApp(t, "invoice.audit site", asStaff).expectWith(query, test.variables, `{edit:true}`)
		})
	}
}
