// On every page: points back to a worksheet that was left with text which the server does not have.
import { storedEdits } from "./outbox.js";

// An edit that went out as its page closed has almost surely arrived, and is checked when that page next opens.
const left = storedEdits(document.body.dataset.user).find(
  ({ page, op, sent, stalled }) => page !== location.pathname && op !== "typing" && (!sent || stalled),
);
if (left) Object.assign(document.getElementById("grid-reminder"), { href: left.page, hidden: false });
