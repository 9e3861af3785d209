import type { ReactNode } from "react";
import { useScope } from "../data/scope";
import { useRoute } from "../route";
import { Page } from "../ui/page";
import { AccessReview } from "./access-review";
import { AddPerson } from "./add-person";
import { Invite } from "./invite";

/** What the list of people and that of invitations share. */
export function PeoplePage({ children }: { children: ReactNode }) {
  const scope = useScope();
  const { page } = useRoute();
  return (
    <Page
      title="People"
      about={scope.organization ? `Everybody who has access to something in ${scope.name}.` : "Every account on the site."}
      actions={
        <>
          <AccessReview />
          <AddPerson />
          <Invite />
        </>
      }
    >
      {scope.has("grant.read") && (
        <nav className="tabs" aria-label="People">
          <a href={scope.href("people")} aria-current={page === "people" ? "page" : undefined}>
            {scope.organization ? "Members" : "Accounts"}
          </a>
          <a href={scope.href("invitations")} aria-current={page === "invitations" ? "page" : undefined}>
            Pending invitations
          </a>
        </nav>
      )}
      {children}
    </Page>
  );
}
