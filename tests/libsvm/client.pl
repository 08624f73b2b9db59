# Uses Algorithm::SVM, and prints what it sees.
use strict;
use warnings;
use Algorithm::SVM;
use Algorithm::SVM::DataSet;

open my $maps, '<', '/proc/self/maps' or die $!;
my %libraries = map { m{(/\S*/libsvm\.so\S*)} ? ($1 => 1) : () } <$maps>;
print join(' ', sort keys %libraries), "\n";

sub read_rows {
    open my $file, '<', shift or die $!;
    return map {
        my ($label, @pairs) = split;
        my $row = Algorithm::SVM::DataSet->new(Label => $label);
        $row->attribute(split /:/) for @pairs;
        $row;
    } <$file>;
}

# The library's progress text belongs to one solver's path, so it goes elsewhere.
open my $results, '>&', \*STDOUT or die $!;
open STDOUT, '>', '/dev/null' or die $!;

my @others = read_rows('others');
# Not nu-SVC: the binding has nu checked before it fills in the labels, so on any library that passes only by luck.
for my $case (['classes', 'C-SVC'], ['values', 'epsilon-SVR']) {
    my ($data, $type) = @$case;
    my $svm = Algorithm::SVM->new(Type => $type, Kernel => 'radial', Gamma => 0.2, C => 2);
    $svm->train(read_rows($data)) or die 'training failed';
    $svm->save('model') or die 'saving failed';
    for my $each ($svm, Algorithm::SVM->new(Model => 'model')) {
        print $results join(' ', $each->getNRClass(), map { $each->predict($_) } @others), "\n";
    }
}
