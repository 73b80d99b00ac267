-- Valid statements, from which the model learns by having errors injected. They were written for this purpose.
CREATE TABLE customers (id INTEGER PRIMARY KEY, name VARCHAR(100) NOT NULL, email VARCHAR(255) UNIQUE, city TEXT);
CREATE TABLE orders (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    customer_id INTEGER NOT NULL REFERENCES customers (id) ON DELETE CASCADE,
    total DECIMAL(10, 2) DEFAULT 0,
    placed_at TIMESTAMP DEFAULT CURRENT_TIMESTAMP
);
CREATE TABLE IF NOT EXISTS order_items (
    order_id INTEGER NOT NULL,
    product_id INTEGER NOT NULL,
    quantity INTEGER CHECK (quantity > 0),
    PRIMARY KEY (order_id, product_id),
    FOREIGN KEY (product_id) REFERENCES products (id)
);
create table tags (id int primary key, label text not null, created date);
CREATE TABLE archive AS SELECT * FROM orders WHERE placed_at < '2020-01-01';
CREATE INDEX orders_by_customer ON orders (customer_id);
CREATE UNIQUE INDEX users_by_email ON users (email, tenant_id);
CREATE VIEW active_users AS SELECT id, name FROM users WHERE active = TRUE;
ALTER TABLE users ADD COLUMN last_login TIMESTAMP;
ALTER TABLE products DROP COLUMN legacy_code;
ALTER TABLE posts ADD CONSTRAINT posts_author FOREIGN KEY (author_id) REFERENCES users (id);
DROP TABLE IF EXISTS scratch;
DROP INDEX orders_by_customer;
INSERT INTO customers (name, email) VALUES ('Ada', 'ada@example.com');
INSERT INTO products (name, price, stock) VALUES ('Pen', 1.5, 100), ('Ink', 4, 20), ('Pad', 2.25, 0);
insert into logs values (1, 'started', now());
INSERT INTO sessions (user_id, token, expires) VALUES (?, ?, ?) RETURNING id;
INSERT INTO totals (day, amount) SELECT day, SUM(amount) FROM sales GROUP BY day;
UPDATE users SET active = FALSE WHERE last_login < '2023-01-01';
UPDATE products SET price = price * 1.1, updated_at = NOW() WHERE category = 'books' AND stock > 0;
update accounts set balance = balance - 100 where id = 7;
UPDATE employees
SET salary = (SELECT AVG(salary) FROM employees), grade = 2
WHERE salary IS NULL;
DELETE FROM sessions WHERE expires < NOW();
DELETE FROM users WHERE id NOT IN (SELECT user_id FROM orders);
delete from cart where user_id = :user and product_id = :product;
BEGIN;
COMMIT;
SELECT * FROM users;
SELECT * FROM orders WHERE id = 42;
SELECT id, name, email FROM users WHERE active = 1 ORDER BY name;
select first_name, last_name from people where age >= 18 order by last_name, first_name;
SELECT name, price FROM products WHERE price BETWEEN 10 AND 20 ORDER BY price DESC LIMIT 5;
SELECT DISTINCT city FROM customers WHERE country IN ('DE', 'FR', 'IT');
SELECT COUNT(*) FROM orders WHERE status = 'open';
select count(*) as total from visits where day = '2024-05-01' and path like '/docs/%';
SELECT COUNT(DISTINCT user_id) AS visitors, MAX(created_at) AS latest FROM events;
SELECT department, AVG(salary) AS average
FROM employees
GROUP BY department
HAVING AVG(salary) > 50000
ORDER BY average DESC;
SELECT status, COUNT(*) FROM tickets GROUP BY status ORDER BY 2 DESC;
select author, count(*) as books from library group by author having count(*) > 3;
SELECT u.name, o.total
FROM users u
JOIN orders o ON o.user_id = u.id
WHERE o.total > 100;
SELECT p.title, COUNT(c.id) AS comments
FROM posts AS p
LEFT JOIN comments AS c ON c.post_id = p.id
GROUP BY p.id, p.title
ORDER BY comments DESC
LIMIT 10 OFFSET 20;
SELECT e.name, m.name AS manager FROM employees e LEFT OUTER JOIN employees m ON e.manager_id = m.id;
select s.name, c.title from students s inner join enrolments e on e.student_id = s.id
inner join courses c on c.id = e.course_id where c.year = 2024;
SELECT o.*, c.name FROM orders o, customers c WHERE o.customer_id = c.id AND c.city <> 'Oslo';
SELECT * FROM a JOIN b USING (id) WHERE b.value IS NOT NULL;
SELECT name FROM products WHERE price > (SELECT AVG(price) FROM products);
SELECT name FROM customers c WHERE EXISTS (SELECT 1 FROM orders o WHERE o.customer_id = c.id);
SELECT title FROM films WHERE id IN (SELECT film_id FROM rentals WHERE returned IS NULL) ORDER BY title ASC;
SELECT t.day, t.total FROM (SELECT day, SUM(amount) AS total FROM payments GROUP BY day) t WHERE t.total > 0;
SELECT name, CASE WHEN score >= 90 THEN 'A' WHEN score >= 75 THEN 'B' ELSE 'C' END AS grade FROM results;
SELECT SUM(CASE WHEN paid = 1 THEN amount ELSE 0 END) AS received, SUM(amount) AS billed FROM invoices;
SELECT COALESCE(nickname, name, 'unknown') AS shown, LOWER(email) FROM users WHERE LENGTH(name) > 2;
SELECT first_name || ' ' || last_name AS full_name, ROUND(salary / 12, 2) AS monthly FROM staff;
SELECT CAST(total AS INTEGER), UPPER(TRIM(code)) FROM orders WHERE (total > 5 OR rush = TRUE) AND NOT cancelled;
SELECT SUM(i.quantity * p.price) AS revenue
FROM order_items i
JOIN products p ON p.id = i.product_id
WHERE p.category NOT LIKE 'test%';
SELECT name, salary, RANK() OVER (PARTITION BY department ORDER BY salary DESC) AS place FROM employees;
SELECT day, SUM(amount) OVER (ORDER BY day) AS running FROM sales;
SELECT email FROM customers UNION SELECT email FROM suppliers ORDER BY email;
SELECT id FROM old_users UNION ALL SELECT id FROM new_users;
WITH recent AS (
    SELECT customer_id, MAX(placed_at) AS latest FROM orders GROUP BY customer_id
)
SELECT c.name, r.latest FROM customers c JOIN recent r ON r.customer_id = c.id;
WITH RECURSIVE steps (n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM steps WHERE n < 10) SELECT n FROM steps;
select min(price), max(price) from items where shop_id = $1 and price != 0;
SELECT id, body FROM messages WHERE sender = 'o''brien' OR (priority <= 2 AND seen = FALSE) LIMIT 50;
