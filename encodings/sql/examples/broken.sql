SELECT c.name, COUNT(o.id AS orders
FORM customers c
LEFT JOIN orders o ON o.customer_id = c.id
GROUP c.name;
