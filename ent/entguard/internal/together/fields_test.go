package together_test

import (
	"fmt"
	"slices"
)

// checkFields reads the app's own GraphQL schema: its lists, their guarded fields, and viewerAccess.
func checkFields(v *visit) {
	for _, typ := range sizedTypes {
		v.ask(fmt.Sprintf("%s(asSystem: %t) { %s }", entityOf(typ).field, v.chance(50), v.fieldsOfRow(typ)), func(a answer) { v.checkAppRows(a, typ) })
	}
	v.ask(fmt.Sprintf("seats(asSystem: %t) { personID companyID }", v.chance(50)), func(a answer) {
		keys := each(a.items(""), func(seat answer) string {
			return seatKey("user:"+seat.text("personID"), "organization:"+seat.text("companyID"))
		})
		v.want(a.question, a.unlessFailed(keys), func(r *reference, me asker) any { return r.visibleKeys(me, entityIn("seats")) })
	})
	v.ask("foldersWithDeleted { id }", func(a answer) {
		v.want(a.question, a.unlessFailed(refsIn(a, "folder")), func(r *reference, me asker) any {
			r = r.showingDeleted()
			if !r.passesInApp(me, "folder.read", anywhere) {
				return refused
			}
			return r.rowsOf(me, "folder")
		})
	})
	for range 3 {
		folder := pick(v.dice, append(v.world.refs("folder"), unkeptFolder)...)
		v.ask(fmt.Sprintf("mayUpdateFolder(id: %q)", idOf(folder)), func(a answer) {
			v.want(a.question, a.one(""), func(r *reference, me asker) any {
				if !slices.Contains(r.reportOnly, "folder") && !r.passesDirective(me, "folder.update", folder) {
					return refused
				}
				return true
			})
		})
	}
	v.send(appPath)
}

// fieldsOfRow selects what checkAppRows compares.
func (v *visit) fieldsOfRow(typ string) string {
	fields := "id size viewerAccess { permissions hiddenFields withheld { permission } }"
	if v.world.policy.hasVariables {
		fields += ` viewerAccess { choices(attribute: "tag") }`
	}
	if typ == "user" {
		fields += " email"
	}
	return fields
}

func refsIn(list answer, typ string) []string {
	return each(list.texts("id"), func(id string) string { return typ + ":" + id })
}

// guardedFields has the permission of each guarded field of a type's rows.
func guardedFields(typ string) map[string]string {
	fields := map[string]string{"size": typ + ".read_size"}
	if typ == "user" {
		fields["email"] = "user.read_email"
	}
	return fields
}

// fieldsLacking lists the guarded fields of a type whose permission is not had.
func fieldsLacking(typ string, has func(permission string) bool) (fields []string) {
	for field, permission := range guardedFields(typ) {
		if !has(permission) {
			fields = append(fields, field)
		}
	}
	return fields
}

func (v *visit) checkAppRows(a answer, typ string) {
	v.want(a.question, a.unlessFailed(refsIn(a, typ)), func(r *reference, me asker) any { return r.rowsOf(me, typ) })
	for _, row := range a.items("") {
		ref := typ + ":" + row.text("id")
		withheld := filter(keysOf(guardedFields(typ)), func(field string) bool { return row.text(field) == "" })
		v.want("the fields withheld from "+ref+" in "+a.question, withheld, func(r *reference, me asker) any {
			return fieldsLacking(typ, func(permission string) bool { return r.passesInApp(me, permission, ref) })
		})
		// viewerAccess answers as if all were enforced.
		v.want("the hiddenFields of "+ref+" in "+a.question, row.texts("viewerAccess.hiddenFields"), func(r *reference, me asker) any {
			return fieldsLacking(typ, func(permission string) bool { return r.can(me, permission, ref) })
		})
		v.wantPermissionsOn(ref, row.texts("viewerAccess.permissions"), a.question, (*reference).can)
		v.wantPermissionsOn(ref, row.texts("viewerAccess.withheld.permission"), "withheld in "+a.question, (*reference).lacksOnlyByCondition)
		if v.world.policy.hasVariables {
			v.want("the choices for "+ref+" in "+a.question, row.texts("viewerAccess.choices"), func(r *reference, me asker) any { return r.choicesOf(me, ref) })
		}
	}
}

func (r *reference) lacksOnlyByCondition(who asker, permission, target string) bool {
	return len(r.formsOn(who, permission, target)) > 0 && !r.can(who, permission, target)
}

// wantPermissionsOn compares those that are held on an object, and that a role scoped to its type could hold.
func (v *visit) wantPermissionsOn(ref string, got []string, question string, has func(*reference, asker, string, string) bool) {
	v.want("the permissions on "+ref+" in "+question, got, func(r *reference, me asker) any {
		return filter(heldPermissions, func(permission string) bool { return fitsScope(typeOf(ref), permission) && has(r, me, permission, ref) })
	})
}
