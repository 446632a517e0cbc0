// An exam timetable. Two exams clash when a student takes both, and clashing exams need different slots.
// In every recipe, "=>" shows the rows that a statement returns.

UNWIND [
    ['Algebra', 'Biology'], ['Biology', 'Chemistry'], ['Chemistry', 'Algebra'],
    ['Chemistry', 'Drama'], ['Drama', 'English']
] AS subjects
CREATE (student:Student)
FOREACH (subject IN subjects | MERGE (exam:Exam {name: subject}) CREATE (student)-[:TAKES]->(exam));

// The hall is booked for Drama in slot 0.
MATCH (exam:Exam {name: 'Drama'}) SET exam.bookedSlot = 0;

// No relationship joins two exams: viaLabels makes them adjacent through their students.
CALL tww.coloring.write({
    nodeLabels: ['Exam'], relationshipTypes: ['TAKES'], viaLabels: ['Student'],
    fixedProperty: 'bookedSlot', writeProperty: 'slot'
}) YIELD value, optimal;
// => [[3, true]]

// No student has two exams at once.
MATCH (a:Exam)<-[:TAKES]-(:Student)-[:TAKES]->(b:Exam) WHERE a.slot = b.slot RETURN count(*);
// => [[0]]
