"""The quantitative side: parts, fault trees and redundancy."""
