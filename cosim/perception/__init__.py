"""What people see, hear and come to believe."""
