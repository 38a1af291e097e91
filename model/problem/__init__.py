"""What is given: the site, the robots, the requests and the prices."""
