import { useState } from "react";
import { Campaigns } from "./campaigns";
import { Can, useSwitchProfile, useViewer } from "./canis";
import { Customers } from "./customers";
import { Invoices } from "./invoices";
import { Jobs } from "./jobs";
import { Newsletters } from "./newsletters";
import { Problem } from "./parts";
import { Metrics, Referrals } from "./reports";

/** No role or profile is named on this page. Each dashboard is the sections whose fields the viewer can use. */
export function Dashboard() {
  const { profile, profiles, permissions } = useViewer();
  const switchProfile = useSwitchProfile();
  const [error, setError] = useState<Error>();
  return (
    <>
      <div className="title">
        <h1>{profile?.label ?? "Welcome"}</h1>
        {profiles.length > 1 && (
          <nav aria-label="Profile">
            {profiles.map(({ name, label }) => (
              <button key={name} aria-pressed={name === profile?.name} onClick={() => void switchProfile(name).catch(setError)}>
                {label}
              </button>
            ))}
          </nav>
        )}
      </div>
      <Problem error={error} />
      {!profile && permissions.site.length === 0 && <p>No business has given you a role yet.</p>}
      <Can use="Query.metrics">
        <Metrics />
      </Can>
      <Can use="Job.title">
        <Jobs />
      </Can>
      <Can use="Invoice.number">
        <Invoices />
      </Can>
      <Can use="Referral.household">
        <Referrals />
      </Can>
      <Can use="Customer.name">
        <Customers />
      </Can>
      <Can use="Newsletter.subject">
        <Newsletters />
      </Can>
      <Can use="Campaign.headline">
        <Campaigns />
      </Can>
    </>
  );
}
