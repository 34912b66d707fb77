from hazardlog.assurance.models.findings import Finding, Reply
from hazardlog.assurance.models.signatures import Covered, Signature, SigningPolicy, Stage, Suspicion
from hazardlog.assurance.models.waivers import Waiver

__all__ = ["Covered", "Finding", "Reply", "Signature", "SigningPolicy", "Stage", "Suspicion", "Waiver"]
