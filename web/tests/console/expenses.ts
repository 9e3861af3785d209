/** A version 2 policy with conditions on the person and on the request, and a site for it. */
export const policy = `
version: 2
request: {mfa_at: time, office: string}
objects:
  user: {attributes: {verified: bool, level: {one_of: [junior, senior]}}}
  report:
    parent: organization
    operations: [read, submit, approve, pay]
    attributes: {office: string, status: {one_of: [draft, submitted, paid]}, submitted_at: time, due_at: time}
conditions:
  local: {type: report, label: of their office, where: {office: $request.office}}
  stepped_up: {label: with a recent second factor, where: {$request.mfa_at: {gte: $now - 10m}}}
  verified: {label: with a verified account, where: {$subject.verified: true}}
  open: {type: report, label: that are drafts, where: {status: draft}}
profiles:
  staff: {permissions: [report.*]}
  clerk: {permissions: [report.read if open, report.submit if verified, report.approve if local]}
roles:
  operator: {scope: site, permissions: ["*", grant.escalate]}
  owner: {scope: organization, permissions: ["*", grant.escalate]}
restrictions:
  - {permissions: [report.pay], only_if: stepped_up}
  - {permissions: [resource.update], only_if: verified}
`;

export const records = [
  { kind: "object", id: "organization:acme", name: "Acme", profiles: ["staff", "clerk"] },
  { kind: "object", id: "user:olga", name: "Olga Owner", attributes: { verified: true } },
  { kind: "object", id: "user:carl", name: "Carl Clerk", attributes: { verified: true } },
  { kind: "object", id: "user:nina", name: "Nina New" },
  { kind: "object", id: "user:fay", name: "Fay Finance" },
  {
    kind: "object",
    id: "report:trip",
    name: "Trip to Oslo",
    parent: "organization:acme",
    attributes: { office: "zurich", status: "draft", submitted_at: "2031-03-01T10:00:00.123456Z", due_at: "9999-12-31T23:59:59Z" },
  },
  { kind: "role", id: "acme/clerk", profile: "clerk", permissions: ["report.read if open", "report.submit if verified", "report.approve if local"] },
  { kind: "role", id: "acme/finance", profile: "staff", permissions: ["report.read", "report.pay"] },
  { kind: "role", id: "submitter", permissions: ["report.submit if verified"] },
  { kind: "grant", subject: "user:olga", role: "owner", target: "organization:acme" },
  { kind: "grant", subject: "user:carl", role: "acme/clerk", target: "organization:acme" },
  { kind: "grant", subject: "user:nina", role: "acme/clerk", target: "organization:acme" },
  { kind: "grant", subject: "user:fay", role: "acme/finance", target: "organization:acme" },
];
