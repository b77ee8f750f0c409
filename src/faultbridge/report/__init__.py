"""What is shown to people: the report page, diagrams of trees and strategies, and plots."""
